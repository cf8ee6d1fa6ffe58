// One of the result's charts. Its words are page text, as Bokeh would read $$…$$ as TeX.

const MOST_DOT_LABELS = 10;

class ChartPanel {
  constructor(view) {
    this.view = view;
    const part = (className) => element("div", { className });
    this.words = { title: part("nk-title"), x: part("nk-x"), y: part("nk-y") };
    this.key = part("nk-key");
    this.canvas = element("div", { className: "nk-canvas", role: "img" });
    this.root = element("div", { className: "nk-chart" }, ...Object.values(this.words), this.key, this.canvas);
    this.build();
  }

  build() {
    const plot = (this.plot = newPlot({ toolbar_location: null, min_border_right: 12 }));
    this.axes = { x: plot.below[0], y: plot.left[0] };
    for (const axis of Object.values(this.axes)) {
      axis.setv({ major_label_text_font_size: "10px", minor_tick_line_color: null, major_tick_in: 0, major_tick_out: 3 });
    }
    const corners = ["x0", "y0", "x1", "y1"];
    const ends = Object.fromEntries(corners.map((name) => [name, field(name)]));
    this.sources = {
      heat: emptySource("image", "x", "y", "width", "height"),
      bars: emptySource(...corners, "colour"),
      segments: emptySource(...corners, "colour", "dash"),
      dots: emptySource("x", "y", "colour", "label", "tip"),
    };
    const { heat, bars, segments, dots } = this.sources;
    this.heatColours = model("LinearColorMapper", { palette: ["white"], low: 0, high: 31 });
    addGlyph(plot, "Image", heat, {
      image: field("image"), x: field("x"), y: field("y"), dw: field("width"), dh: field("height"),
      color_mapper: this.heatColours,
    });
    addGlyph(plot, "Quad", bars, {
      left: ends.x0, bottom: ends.y0, right: ends.x1, top: ends.y1, fill_color: field("colour"), line_color: null,
    });
    addGlyph(plot, "Segment", segments, {
      ...ends, line_color: field("colour"), line_dash: field("dash"), line_width: 1.5,
    });
    const own = addGlyph(plot, "Scatter", dots, {
      x: field("x"), y: field("y"), size: 8, fill_color: field("colour"), line_color: DARK, line_width: 0.7,
    });
    addHover(plot, own, (at) => {
      const { x, y, label, tip } = dots.data;
      const place = this.chart.y.ticks ? [x[at]] : [x[at], y[at]];
      const text = tip[at] || `${label[at]} ${place.map(formatNumber).join(", ")}`;
      const words = element("div", { role: "tooltip" }, text);
      words.style.maxWidth = "16em";
      return words;
    });
    plot.add_tools(model("TapTool", { renderers: [own], mode: "replace" }));
    dots.selected.properties.indices.change.connect(() => this.choose(dots.selected.indices[0]));
    this.dots = new NodeDots(plot, this.view);
    this.labels = addLabels(plot);
    plot.toolbar.active_drag = this.dots.box;
  }

  async start() {
    this.drawn = await showPlot(this.plot, this.canvas);
  }

  choose(at) {
    const control = this.chart.marks.find((mark) => mark.chooses)?.chooses;
    if (control && at !== undefined) this.view.controls.pick(control, this.sources.dots.data.label[at]);
  }

  show(chart, style) {
    if (chart !== this.chart) this.showMarks((this.chart = chart));
    const nodes = chart.marks.find(({ kind }) => kind === "nodes");
    this.dots.box.renderers = nodes ? [this.dots.renderer] : [];
    this.root.classList.toggle("nk-linked", Boolean(nodes));
    const size = nodes?.node.length > 1000 ? 3 : 7;
    if (nodes || this.dots.source.data.x.length) this.dots.show(nodes ?? { x: [], y: [], node: [] }, style, () => size);
  }

  showMarks(chart) {
    this.words.title.textContent = chart.title;
    this.canvas.setAttribute("aria-label", chart.title);
    this.key.replaceChildren(...chart.key.map((entry) => keyEntry(entry)));
    const [x, y] = ["x", "y"].map((name) => this.showAxis(name, chart));
    const of = (wanted) => chart.marks.filter(({ kind }) => kind === wanted);
    const rules = of("rule").map((rule) => {
      const [across, up] = [rule.x ? [rule.x[0], rule.x[0]] : x, rule.y ? [rule.y[0], rule.y[0]] : y];
      return { ...rule, x0: [across[0]], x1: [across[1]], y0: [up[0]], y1: [up[1]] };
    });
    const lines = [...rules, ...of("segments")].map((each) => ({ ...each, dash: each.dashed ? "dashed" : "solid" }));
    fill(this.sources.bars, of("bars"), "x0");
    fill(this.sources.segments, lines, "x0");
    this.sources.dots.selected.indices = [];
    fill(this.sources.dots, of("dots"), "x");
    const { x: across, y: up, label } = this.sources.dots.data;
    const named = label.flatMap((text, at) => (text ? [at] : [])).slice(0, MOST_DOT_LABELS);
    this.labels.data = {
      x: named.map((at) => across[at]),
      y: named.map((at) => up[at]),
      text: named.map((at) => shortened(label[at], 16)),
      offset: named.map(() => -5),
    };
    const [heat] = of("heat");
    if (heat) this.heatColours.palette = heat.palette;
    const grid = ({ levels }) => Bokeh.require("core/util/ndarray").ndarray(levels.flat(), {
      dtype: "float32", shape: [levels.length, levels[0].length],
    });
    const place = { x: [x[0]], y: [y[0]], width: [x[1] - x[0]], height: [y[1] - y[0]] };
    fill(this.sources.heat, heat ? [{ ...place, image: [grid(heat)] }] : [], "x");
  }

  showAxis(name, chart) {
    const { label, span, ticks } = chart[name];
    this.words[name].textContent = label;
    const places = chart.marks.flatMap((mark) => [name, `${name}0`, `${name}1`].flatMap((key) => mark[key] ?? []));
    const [low, high] = extent(places);
    const margin = 0.08 * (high - low) || 0.5;
    const standsOnZero = low === 0 && chart.marks.some(({ kind }) => kind === "bars");
    const headroom = chart.marks.some((mark) => mark.label) ? 2.5 : 1;
    const [start, end] = span ?? [standsOnZero ? 0 : low - margin, high + headroom * margin];
    this.plot[`${name}_range`].setv({ start, end });
    const axis = this.axes[name];
    const spelt = JSON.stringify(ticks ?? null);
    if (this[`${name}Ticks`] !== spelt) {
      this[`${name}Ticks`] = spelt;
      axis.setv({
        ticker: ticks
          ? model("FixedTicker", { ticks: ticks.map(([place]) => place) })
          : model("BasicTicker", { desired_num_ticks: 4 }),
        major_label_overrides: new Map((ticks ?? []).map(([place, text]) => [place, model("PlainText", { text })])),
      });
    }
    return [start, end];
  }
}

// Join marks of one kind in a source; a single value stands for all the items of its mark.
function fill(source, marks, counted) {
  const column = (name) => marks.flatMap((mark) =>
    mark[counted].map((_, at) => (Array.isArray(mark[name]) ? (mark[name][at] ?? NaN) : (mark[name] ?? ""))));
  source.data = Object.fromEntries(Object.keys(source.data).map((name) => [name, column(name)]));
}
