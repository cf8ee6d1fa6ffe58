"""Use a live view in Chromium as a reader would, with the mouse and the keyboard."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

HOSTILE = ["</script>", "<img src=x>", "$$x$$", "=1+1", '"><b>&amp;']

# Wait until no plot has anything left to draw. Bokeh's own `ready` sometimes never settles.
PAINTED = """async (root) => {
    const panels = [root.liveView.network, ...root.liveView.charts];
    const plots = panels.filter((panel) => !panel.root.hidden).map((panel) => panel.drawn);
    const isDue = (plot) => plot._invalidate_all || plot._invalidated_painters.size;
    for (let frames = 0; frames < 300; frames++) {
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        if (!plots.some(isDue)) return;
    }
    throw new Error("The plots were not drawn.");
}"""
_PLACE = """(root, [panel, key, wanted]) => {
    const view = root.liveView, own = view.charts[panel] ?? view.network;
    const { data } = key === "node" ? own.dots.source : own.sources.dots;
    const at = data[key].indexOf(key === "node" ? view.scene.ids.indexOf(wanted) : wanted);
    const { x_scale, y_scale } = own.drawn.frame;
    return { x: x_scale.compute(data.x[at]), y: y_scale.compute(data.y[at]) };
}"""


def watch(page):
    """Return a list that gathers every script error, and every request that leaves the machine."""
    faults = []

    def on_request(request):
        address = urlsplit(request.url)
        is_own = address.hostname == "127.0.0.1" and not address.path.endswith("/x")
        if not (is_own or address.scheme in ("data", "blob") or request.is_navigation_request()):
            faults.append(request.url)

    page.on("request", on_request)
    # Jupyter's own scripts come from its server, and have errors of their own.
    page.on("pageerror", lambda error: "/static/" in error.stack or faults.append(error.stack))
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    return faults


class Live:
    def __init__(self, root):
        self.root, self.page = root, root.page
        for _ in range(600):
            if root.count() and root.evaluate("root => Boolean(root.liveView)"):
                return
            self.page.wait_for_timeout(100)
        raise TimeoutError("The view did not start.")

    @classmethod
    def in_cell(cls, page, number=0):
        cell = page.locator(".jp-CodeCell, .code_cell").nth(number)
        cell.locator("iframe").wait_for(state="attached")
        cell.scroll_into_view_if_needed()
        return cls(cell.frame_locator("iframe").locator(".nk-view"))

    @classmethod
    def in_report(cls, page, analysis):
        return cls(page.locator(f"#analysis-{analysis} .nk-live"))

    def says(self, words):
        expect(self.root.locator(".nk-sentence")).to_contain_text(words, timeout=60_000)

    def control(self, label):
        return self.root.get_by_label(label, exact=True)

    def move(self, label, steps):
        for _ in range(abs(steps)):
            self.control(label).press("ArrowRight" if steps > 0 else "ArrowLeft")

    def canvas(self, chart=None):
        return self.root.locator(".nk-canvas").nth(0 if chart is None else chart + 1)

    def place(self, name, chart=None, key="node"):
        self.canvas(chart).scroll_into_view_if_needed()
        self.root.evaluate(PAINTED)
        return self.root.evaluate(_PLACE, [chart, key, name])

    def _point_at(self, name, chart, key):
        """Try until a tooltip shows: after a scroll, Chromium may pick the wrong frame."""
        tip = self.root.locator("xpath=ancestor::body").get_by_text(name, exact=key == "node")
        tip = tip.locator("xpath=ancestor-or-self::*[@role='tooltip']").filter(visible=True)
        for attempt in range(40):
            place = self.place(name, chart, key)
            self.canvas(chart).hover(position=place | {"x": place["x"] + attempt % 2})
            self.root.evaluate(PAINTED)
            if tip.count():
                return place, tip.first.inner_text()
            self.page.wait_for_timeout(100)
        raise TimeoutError(f"{name} has no tooltip.")

    def hover(self, name, chart=None):
        text = self._point_at(name, chart, "node")[1]
        assert text.splitlines()[0] == name
        return text

    def click(self, name, chart=None, key="node"):
        self.canvas(chart).click(position=self._point_at(name, chart, key)[0])

    def drag_over(self, chart, start, end):
        """Drag between two points, given as shares of the plot's width and height."""
        self.canvas(chart).scroll_into_view_if_needed()
        box, mouse = self.canvas(chart).bounding_box(), self.page.mouse
        first, last = (
            (box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)
        )
        mouse.move(*first)
        mouse.down()
        mouse.move(*last, steps=4)
        mouse.up()

    def drawn(self, column, chart=None):
        """Return what a plot draws of each node, by id."""
        pairs = self.root.evaluate(
            """(root, [panel, column]) => {
                const view = root.liveView;
                const { data } = (view.charts[panel] ?? view.network).dots.source;
                return data.node.map((node, at) => [view.scene.ids[node], data[column][at]]);
            }""",
            [chart, column],
        )
        return dict(pairs)

    def marked(self, chart=None):
        return {name for name, ring in self.drawn("ring", chart).items() if ring == "black"}

    def has_selected(self, names):
        """Wait until the table, and then check that the network too, marks just these nodes."""
        cells = self.root.locator("tr.nk-selected td:first-child")
        expect(cells).to_have_count(len(names))
        expect(
            self.root.locator("tr.nk-selected", has_text=next(iter(names))).first
        ).to_be_attached()
        assert set(cells.all_text_contents()) == self.marked() == set(names)

    def n_drawn(self, layer, part="lines"):
        """Count the observed (0) or added (1) ties that are drawn, or their "heads"."""
        return self.root.evaluate(
            "(root, [at, part]) => root.liveView.network.layers[at][part].data_source.get_length()",
            [layer, part],
        )

    def row(self, name):
        return self.root.locator("tbody tr").filter(
            has=self.page.locator("td:first-child").get_by_text(name, exact=True)
        )

    def titles(self):
        return self.root.locator(".nk-title").all_text_contents()

    def picture(self):
        self.root.evaluate(PAINTED)
        return self.root.locator(".nk-plots").screenshot()
