"""The question to ask of the data, and what it needs."""

from typing import Any

import ipywidgets as widgets

from netkit.core.data.attributes import why_uninformative
from netkit.core.data.containers import Data, networks_of
from netkit.core.methods.interface import Choice
from netkit.registry import METHODS
from netkit.widgets.workbench.elements import row, show


class QuestionForm(widgets.VBox):
    """Offers the questions that suit the data, and only the controls that each one uses."""

    def __init__(self, *buttons: widgets.Widget) -> None:
        def sized(width: str) -> dict[str, Any]:
            return {"style": {"description_width": "initial"}, "layout": {"width": width}}

        self.controls = c = {
            "question": widgets.Dropdown(description="Question", **sized("25em")),
            "attributes": widgets.SelectMultiple(description="Attributes", rows=3, **sized("19em")),
            "controls": widgets.SelectMultiple(description="Controls", rows=3, **sized("18em")),
            "wave": widgets.Dropdown(description="Wave", **sized("8em")),
            "seed": widgets.BoundedIntText(description="Seed", max=2**31, **sized("9em")),
            "formula": widgets.Text(
                description="Formula", placeholder="if empty, the default model", **sized("44em")
            ),
        }
        self._suggested: tuple[Any, ...] = ()
        first = row(c["question"], c["attributes"], c["controls"], c["wave"], c["seed"], *buttons)
        first.layout.align_items, first.layout.grid_gap = "flex-start", "0 8px"
        super().__init__([first, c["formula"]])
        c["question"].observe(lambda _: self._on_question(), "value")

    def offer(self, data: Data | None, *, keep: bool) -> None:
        """Fit the menus to data. With `keep`, what was chosen stays as far as it can."""
        show(self, data is not None)
        c = self.controls
        if data is None:
            if not keep:
                c["attributes"].value = self._suggested = ()
                c["controls"].value = c["controls"].options = ()
                c["attributes"].options = c["question"].options = c["wave"].options = ()
            return
        networks = networks_of(data)
        usable = [
            name for name in networks[0].nodes
            if any(why_uninformative(network.nodes[name]) is None for network in networks)
        ]  # fmt: skip
        usable.sort(key=lambda name: name == data.design.groups)  # groups cannot be tested
        questions = {
            m.question: name for name, m in METHODS.items() if m.question and m.suits(data)
        }
        question, wave = c["question"].value, c["wave"].value
        is_own = keep and c["attributes"].value != self._suggested
        own = tuple(name for name in c["attributes"].value if is_own and name in usable)
        c["attributes"].value = self._suggested = ()
        c["attributes"].options = [(str(name), name) for name in usable]
        allowed_for = tuple(name for name in c["controls"].value if keep and name in usable)
        c["controls"].value = ()
        # A list cannot be cleared by a plain click, so its first entry stands for none.
        c["controls"].options = [("(none)", None), *c["attributes"].options]
        c["controls"].value = allowed_for or (None,)
        is_same = keep and len(c["wave"].options) == len(networks)
        c["wave"].options = range(1, len(networks) + 1)
        c["wave"].value = wave if is_same else len(networks)
        c["question"].options = list(questions.items())
        names = list(questions.values())
        c["question"].value = question if keep and question in names else names[0]
        c["attributes"].value, self._suggested = own, ()
        self._on_question()

    def choice(self, data: Data) -> Choice:
        """Return what is chosen."""
        attributes, wave, formula, seed = (
            self.controls[name].value for name in ("attributes", "wave", "formula", "seed")
        )
        controls = tuple(name for name in self.controls["controls"].value if name is not None)
        return Choice(data, list(attributes), wave, formula.strip(), seed, controls=controls)

    def _on_question(self) -> None:
        """Suggest an attribute if the question needs one, unless the user has chosen."""
        c = self.controls
        if (method := METHODS.get(c["question"].value)) is None:
            return
        if c["attributes"].value == self._suggested:
            first = c["attributes"].options[: method.needs_attribute]
            c["attributes"].value = self._suggested = tuple(name for _, name in first)
        show(c["attributes"], "attributes" in method.controls)
        show(c["controls"], "controls" in method.controls and len(c["attributes"].options) > 1)
        show(c["formula"], "formula" in method.controls)
        show(c["wave"], "wave" in method.controls and len(c["wave"].options) > 1)
