// What the network and the charts share of BokehJS.

const DARK = "#333333";
const field = (name) => ({ field: name });

// Bokeh 4 makes its models with `create`, and Bokeh 3 with `new`.
function model(name, properties = {}) {
  const Model = Bokeh.Models.get(name);
  return Model.create ? Model.create(properties) : new Model(properties);
}

function emptySource(...names) {
  return model("ColumnDataSource", { data: Object.fromEntries(names.map((name) => [name, []])) });
}

function newPlot(options) {
  const plot = Bokeh.Plotting.figure({
    x_range: model("Range1d"),
    y_range: model("Range1d"),
    tools: [],
    sizing_mode: "stretch_both",
    outline_line_color: null,
    min_border: 4,
    ...options,
  });
  plot.toolbar.logo = null;
  for (const grid of plot.center) grid.visible = false;
  return plot;
}

// Bokeh 3 promises the plot's view. Bokeh 4 returns a handle, which has the view once it is ready.
async function showPlot(plot, target) {
  const shown = Bokeh.Plotting.show(plot, target);
  if (shown instanceof Promise) return shown;
  await shown.ready;
  return shown.views[0];
}

// The view fades what is not selected itself, the same way in every plot.
function addGlyph(plot, kind, source, properties) {
  const renderer = model("GlyphRenderer", {
    data_source: source,
    glyph: model(kind, properties),
    selection_glyph: null,
    nonselection_glyph: null,
  });
  plot.add_renderers(renderer);
  return renderer;
}

function addLabels(plot) {
  const source = emptySource("x", "y", "text", "offset");
  addGlyph(plot, "Text", source, {
    x: field("x"), y: field("y"), text: field("text"), y_offset: field("offset"),
    text_font_size: "10px", text_align: "center", text_color: "#111111",
    background_fill_color: "white", background_fill_alpha: 0.6,
  });
  return source;
}

function addHover(plot, renderer, describe) {
  // Of dots that overlap, only the one on top is described.
  const tooltips = (source, { index }) => (index === Math.max(...source.inspected.indices) ? describe(index) : null);
  plot.add_tools(model("HoverTool", { renderers: [renderer], tooltips, visible: false }));
}

// Dots that stand for nodes: pointing describes one, and any selection goes to `view`.
class NodeDots {
  constructor(plot, view) {
    this.source = emptySource("x", "y", "node", "size", "colour", "alpha", "ring", "width", "shape");
    this.renderer = addGlyph(plot, "Scatter", this.source, {
      x: field("x"), y: field("y"), size: field("size"), marker: field("shape"),
      fill_color: field("colour"), fill_alpha: field("alpha"),
      line_color: field("ring"), line_alpha: field("alpha"), line_width: field("width"),
    });
    addHover(plot, this.renderer, (place) => view.describe(this.source.data.node[place]));
    const renderers = [this.renderer];
    this.box = model("BoxSelectTool", { renderers });
    plot.add_tools(model("TapTool", { renderers, mode: "replace", visible: false }), this.box);
    const selection = this.source.selected;
    selection.properties.indices.change.connect(() => {
      if (!this.isShowing) view.select([...selection.indices].map((at) => this.source.data.node[at]));
    });
  }

  show({ x, y, node }, { colours, selected, near, silent }, sizeOf) {
    const shown = node.map((_, at) => at).filter((at) => x[at] !== null && y[at] !== null);
    const nodes = shown.map((at) => node[at]);
    const isCrowded = nodes.length > 1000;
    this.isShowing = true;
    this.source.selected.indices = [];
    this.source.data = {
      x: shown.map((at) => x[at]),
      y: shown.map((at) => y[at]),
      node: nodes,
      size: nodes.map((each) => sizeOf(each) + 3 * selected.has(each)),
      colour: nodes.map((each) => colours[each]),
      alpha: nodes.map((each) => (!selected.size || selected.has(each) ? 1 : near.has(each) ? 0.7 : 0.15)),
      ring: nodes.map((each) => (selected.has(each) ? "black" : DARK)),
      width: nodes.map((each) => (selected.has(each) ? 2 : isCrowded && colours[each] !== "white" ? 0 : 0.5)),
      shape: nodes.map((each) => (silent.has(each) ? "square" : "circle")),
    };
    this.source.selected.indices = nodes.flatMap((each, at) => (selected.has(each) ? [at] : []));
    this.isShowing = false;
  }
}
