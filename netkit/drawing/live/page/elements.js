// Small pieces of the page. Users' text only ever becomes a text node.

function element(tag, properties = {}, ...children) {
  const { role, label, ...own } = properties;
  const made = Object.assign(document.createElement(tag), own);
  if (role) made.setAttribute("role", role);
  if (label) made.setAttribute("aria-label", label);
  made.append(...children);
  return made;
}

function keyEntry({ label, colour, shape = "dot" }, tag = "span") {
  const mark = element("i", { className: `nk-${shape}` });
  mark.style.color = colour;
  return element(tag, { className: "nk-entry" }, mark, label);
}

function whyNotLive(error) {
  console.error(error);
  const reason = String(error?.message ?? error).replace(/\.$/, "");
  return `The live view could not start (${reason}). The static figure is shown in its place.`;
}

// As netkit writes numbers elsewhere: three decimals, or two digits where those would show zero.
function formatNumber(value, isWhole = Number.isInteger(value)) {
  const size = Math.abs(value);
  if (isWhole) return String(value);
  if (size >= 1000) return value.toFixed(1);
  return size >= 0.001 || size === 0 ? value.toFixed(3) : value.toPrecision(2);
}

function shortened(text, most) {
  const letters = [...text];
  return letters.length <= most ? text : `${letters.slice(0, most - 1).join("")}…`;
}

function download(name, blob) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
