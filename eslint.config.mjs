import { readdirSync, readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

// A page's scripts are joined into one (see assets.py), so each may use what another declares.
const PAGE = "netkit/drawing/live/page";
const MODULES = [`${PAGE}/widget.js`, "netkit/widgets/**/*.js"];
const shared = readdirSync(PAGE)
  .filter((name) => name.endsWith(".js") && name !== "widget.js" && !name.startsWith("in_"))
  .flatMap((name) => [
    ...readFileSync(`${PAGE}/${name}`, "utf8").matchAll(/^(?:async function|function|class|const|let) (\w+)/gm),
  ])
  .map(([, name]) => [name, "readonly"]);

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: { "no-eval": "error", "no-implied-eval": "error", "no-new-func": "error", eqeqeq: "error" },
  },
  {
    files: [`${PAGE}/*.js`],
    ignores: MODULES,
    languageOptions: { sourceType: "script", globals: { Bokeh: "readonly", ...Object.fromEntries(shared) } },
    rules: {
      "no-redeclare": ["error", { builtinGlobals: false }],
      "no-unused-vars": ["error", { vars: "local" }],
    },
  },
];
