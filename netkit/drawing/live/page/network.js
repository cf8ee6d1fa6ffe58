// The network, with its menus for colour and size, its search and its key.

const MOST_LABELS = 40;
const MOST_ARROWS = 5000;

class NetworkPanel {
  constructor(view) {
    this.view = view;
    this.menus = { colour: this.menu("colour", "Colour"), size: this.menu("size", "Size") };
    this.search = element("input", { type: "search", placeholder: "Find an id", label: "Find an id" });
    this.search.addEventListener("input", () => view.find(this.search.value));
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.zoomToSelection());
    this.canvas = element("div", { className: "nk-canvas", role: "img", label: "The network" });
    this.key = element("div", { className: "nk-key" });
    const tools = element("div", { className: "nk-row" }, this.search,
      element("label", {}, "Colour", this.menus.colour), element("label", {}, "Size", this.menus.size));
    this.root = element("div", { className: "nk-network" }, tools, this.canvas, this.key);
    this.build();
  }

  menu(aspect, label) {
    const menu = element("select", { label });
    menu.addEventListener("change", () => this.view.restyle(aspect, menu.value));
    return menu;
  }

  build() {
    const plot = (this.plot = newPlot({
      x_axis_type: null, y_axis_type: null, min_border: 0, toolbar_location: "left", lod_factor: 8,
    }));
    const ends = { x0: field("x0"), y0: field("y0"), x1: field("x1"), y1: field("y1") };
    // Ties that look alike share a layer, since Bokeh draws those several times as fast.
    this.layers = [[], [4, 3], []].map((dashes) => {
      const lines = addGlyph(plot, "Segment", emptySource("x0", "y0", "x1", "y1"), { ...ends, line_dash: dashes });
      const heads = addGlyph(plot, "Scatter", emptySource("x", "y", "angle"), {
        x: field("x"), y: field("y"), angle: field("angle"), marker: "triangle", line_color: null,
      });
      return { lines, heads };
    });
    this.dots = new NodeDots(plot, this.view);
    this.labels = addLabels(plot);
    const pan = model("PanTool");
    // A plain wheel is left to scroll the page; a pinch counts as Ctrl and wheel.
    const wheel = model("WheelZoomTool", {
      modifiers: { ctrl: true }, maintain_focus: false, description: "Zoom with Ctrl and the wheel",
    });
    const lasso = model("LassoSelectTool", { renderers: [this.dots.renderer], continuous: false });
    plot.add_tools(pan, lasso, wheel, model("ZoomInTool", { factor: 0.3 }), model("ZoomOutTool", { factor: 0.3 }),
      model("ResetTool"), model("SaveTool", { filename: "network" }));
    Object.assign(plot.toolbar, { active_drag: pan, active_scroll: wheel });
  }

  async start() {
    this.frame(this.view.everyone, true);
    this.drawn = await showPlot(this.plot, this.canvas);
    let width = this.canvas.clientWidth;
    new ResizeObserver(() => {
      if (!this.canvas.clientWidth || this.canvas.clientWidth === width) return;
      width = this.canvas.clientWidth;
      this.frame(this.view.everyone, true);
    }).observe(this.canvas);
  }

  // Both axes get one scale, or arrowheads would point askew.
  frame(nodes, isHome) {
    const { x, y } = this.view.scene;
    const sides = [Math.max(this.canvas.clientWidth - 30, 100), Math.max(this.canvas.clientHeight, 100)];
    const spans = [x, y].map((all) => extent(nodes.map((node) => all[node])));
    const unit = Math.max(...spans.map(([low, high], axis) => Math.max(high - low, 2) / (sides[axis] - 44)));
    [this.plot.x_range, this.plot.y_range].forEach((range, axis) => {
      const [middle, half] = [(spans[axis][0] + spans[axis][1]) / 2, (unit * sides[axis]) / 2];
      const [start, end] = [middle - half, middle + half];
      range.setv({ start, end, ...(isHome ? { reset_start: start, reset_end: end } : {}) });
    });
  }

  zoomToSelection() {
    const { selected, near } = this.view.style;
    this.frame(selected.size ? [...selected, ...near] : this.view.everyone, false);
  }

  show(frame, style) {
    const { x, y, ids } = this.view.scene;
    const absent = new Set(frame.wave.absent);
    const place = (all) => all.map((value, node) => (absent.has(node) ? null : value));
    this.showTies(frame.ties, style.selected);
    this.dots.show({ x: place(x), y: place(y), node: this.view.everyone }, style, (node) => style.sizes[node]);
    const usual = ids.length <= MOST_LABELS ? this.view.everyone : (frame.look.named ?? []);
    const chosen = [[...style.selected, ...style.near], [...style.selected], []];
    const named = (style.selected.size ? chosen.find((nodes) => nodes.length <= MOST_LABELS) : usual)
      .filter((node) => !absent.has(node));
    this.labels.data = {
      x: named.map((node) => x[node]),
      y: named.map((node) => y[node]),
      text: named.map((node) => shortened(ids[node], 16)),
      offset: named.map((node) => -style.sizes[node] / 2 - 1),
    };
    this.showMenus(frame.columns, style);
    this.showKey(frame, style);
  }

  showTies(ties, selected) {
    if (sameItems(this.shownTies, [...ties, selected])) return;
    this.shownTies = [...ties, selected];
    const pairs = ties.map(({ from, to }) => from.map((sender, at) => [sender, to[at]]));
    const total = pairs.flat().length;
    const alpha = (selected.size ? 0.35 : 1) * (total > 10_000 ? 0.3 : total > 1500 ? 0.45 : 1);
    const width = total < 500 ? 1 : 0.6;
    const touching = pairs[0].filter((ends) => ends.some((node) => selected.has(node)));
    this.showLayer(this.layers[0], pairs[0], ties[0].colour, alpha, width);
    const added = (pairs[1] ?? []).filter((ends) => !selected.size || ends.some((node) => selected.has(node)));
    this.showLayer(this.layers[1], added, ties[1]?.colour ?? DARK, 1, 1.2);
    this.showLayer(this.layers[2], touching, DARK, touching.length > 500 ? 0.3 : 0.9, 1.2);
  }

  showLayer({ lines, heads }, pairs, colour, alpha, width) {
    const { x, y, directed } = this.view.scene;
    const end = (all, which) => pairs.map((ends) => all[ends[which]]);
    lines.glyph.setv({ line_color: colour, line_alpha: alpha, line_width: width });
    lines.data_source.data = { x0: end(x, 0), y0: end(y, 0), x1: end(x, 1), y1: end(y, 1) };
    const arrows = directed && pairs.length <= MOST_ARROWS ? pairs : [];
    const along = (all) => arrows.map(([from, to]) => all[from] + 0.7 * (all[to] - all[from]));
    const angle = arrows.map(([from, to]) => Math.atan2(y[to] - y[from], x[to] - x[from]) - Math.PI / 2);
    heads.glyph.setv({ fill_color: colour, fill_alpha: alpha, size: 6 * width + 1 });
    heads.data_source.data = { x: along(x), y: along(y), angle };
  }

  showMenus(columns, style) {
    const keys = columns.map(({ key }) => key);
    if (!sameItems(this.menuKeys, keys)) {
      this.menuKeys = keys;
      const offered = { colour: columns, size: columns.filter((each) => !each.levels || each.ordered) };
      for (const [aspect, menu] of Object.entries(this.menus)) {
        const groups = [...new Set(offered[aspect].map(({ group }) => group))].map((name) => {
          const own = offered[aspect].filter(({ group }) => group === name);
          const group = element("optgroup", {}, ...own.map((each) => new Option(each.name, each.key)));
          return Object.assign(group, { label: name });
        });
        menu.replaceChildren(new Option("all alike", ""), ...groups);
      }
    }
    for (const [aspect, menu] of Object.entries(this.menus)) menu.value = style.by[aspect]?.key ?? "";
  }

  showKey(frame, { by: { colour }, silent }) {
    const entries = colour ? (colour.levels ? this.levelEntries(colour) : [scaleEntry(colour)]) : [];
    const absent = new Set(frame.wave.absent);
    if (colour?.values.some((value, node) => value === null && !absent.has(node))) {
      entries.push(keyEntry({ label: "no value", colour: "white" }));
    }
    if (silent.size) entries.push(keyEntry({ label: "did not answer", colour: "white", shape: "square" }));
    for (const { label, colour } of frame.ties.slice(1)) entries.push(keyEntry({ label, colour, shape: "dashes" }));
    if (absent.size) entries.push(element("span", {}, `${absent.size} not in this wave`));
    if (this.view.scene.directed && frame.ties[0].from.length > MOST_ARROWS) {
      entries.push(element("span", {}, "Select a node to see its ties' directions"));
    }
    this.key.replaceChildren(...entries);
  }

  // Levels that share a colour share an entry, and a click on an entry selects its nodes.
  levelEntries({ levels, colours, values }) {
    const byColour = new Map();
    levels.forEach((level, code) => (byColour.get(colours[code]) ?? byColour.set(colours[code], []).get(colours[code])).push(level));
    const entries = [...byColour].sort(([, first], [, second]) => (first.length > 1) - (second.length > 1));
    return entries.slice(0, 12).map(([colour, names]) => {
      const entry = keyEntry({ label: names.length > 1 ? "other" : shortened(names[0], 24), colour }, "button");
      entry.title = "Select these nodes";
      entry.onclick = () => this.view.select(this.view.everyone.filter((node) => colours[values[node]] === colour));
      return entry;
    });
  }
}

function scaleEntry({ span: [low, high], colours }) {
  const bar = element("i", { className: "nk-scale" });
  bar.style.background = `linear-gradient(to right, ${colours.join()})`;
  return element("span", { className: "nk-entry" }, formatNumber(low), bar, formatNumber(high));
}

function extent(values) {
  const known = values.filter((value) => value !== null);
  if (!known.length) return [0, 1];
  return [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
}
