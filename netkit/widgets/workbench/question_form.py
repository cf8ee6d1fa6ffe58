"""The question to ask of the data, and what it needs."""

from typing import Any

import ipywidgets as widgets

from netkit.core.data.attributes import why_uninformative
from netkit.core.data.containers import Data, networks_of
from netkit.core.methods.interface import Choice
from netkit.registry import METHODS, Method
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
        self._data: Data | None = None
        # Each kind of model has its own terms, so a formula is kept for the question that it is of.
        self._formulas: dict[str | None, str] = {}
        self._formula_owner: str | None = None
        first = row(c["question"], c["attributes"], c["controls"], c["wave"], c["seed"], *buttons)
        first.layout.align_items, first.layout.grid_gap = "flex-start", "0 8px"
        super().__init__([first, c["formula"]])
        c["question"].observe(lambda _: self._on_question(), "value")

    def offer(self, data: Data | None, *, keep: bool) -> None:
        """Fit the menus to data. With `keep`, what was chosen stays as far as it can."""
        show(self, data is not None)
        c, self._data = self.controls, data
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
        self._list_controls(Method.no_controls_label, allowed_for)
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
            c["attributes"].value = self._suggested = self._suggestion(method)
        c["attributes"].description = method.attributes_label
        self._list_controls(method.no_controls_label, c["controls"].value)
        if "formula" in method.controls:
            self._swap_formula(c["question"].value)
        show(c["attributes"], "attributes" in method.controls)
        show(c["controls"], "controls" in method.controls and len(c["attributes"].options) > 1)
        show(c["formula"], "formula" in method.controls)
        show(c["wave"], "wave" in method.controls and len(c["wave"].options) > 1)

    def _list_controls(self, none_label: str, chosen: tuple[Any, ...]) -> None:
        menu = self.controls["controls"]
        menu.value = ()
        # A list cannot be cleared by a plain click, so its first entry stands for no choice.
        menu.options = [(none_label, None), *self.controls["attributes"].options]
        menu.value = chosen or (None,)

    def _suggestion(self, method: Method) -> tuple[Any, ...]:
        listed = [name for _, name in self.controls["attributes"].options]
        if not method.needs_attribute or self._data is None or not method.suits(self._data):
            return ()
        if suggest := getattr(method.interface, "suggested_attributes", None):
            return tuple(name for name in suggest(self._data) if name in listed)
        return tuple(listed[:1])

    def _swap_formula(self, question: str) -> None:
        box = self.controls["formula"]
        if self._formula_owner not in (None, question):
            self._formulas[self._formula_owner] = box.value
            box.value = self._formulas.get(question, "")
        self._formula_owner = question
