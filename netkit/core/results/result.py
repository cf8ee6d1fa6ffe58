"""What every result can do."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from netkit.core.display.column_labels import in_words
from netkit.core.display.reprs import html_card, text_card
from netkit.core.display.tables import (
    ReadableTable,
    chosen_columns,
    latex_table,
    word_table,
    written,
)
from netkit.core.results.references import bibtex

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FigSize = tuple[float, float] | None

TEST_COLUMNS = ("test", "estimate", "low", "high", "pvalue")

# Each is told of every headline and summary. The list is empty except in the kernel of a report
# with pseudonyms, which has to tell netkit's sentences from a template's own text.
sentence_listeners: list[Callable[["Result", str], None]] = []


def table_of_tests(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Put rows in the common table, whose columns are `TEST_COLUMNS`."""
    table = pd.DataFrame(list(rows), columns=list(TEST_COLUMNS))
    return table.astype(dict.fromkeys(TEST_COLUMNS[1:], float))


def _told_to_listeners(method: Callable[..., str]) -> Callable[..., str]:
    @wraps(method)
    def telling(result: "Result", *arguments: Any, **options: Any) -> str:
        sentence = method(result, *arguments, **options)
        for listener in sentence_listeners:
            listener(result, sentence)
        return sentence

    return telling


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    """The outcome of an analysis.

    Attributes
    ----------
    seed : int
        Pass it as `rng` to repeat the run.
    settings : mapping
        The options that the run used.
    notes : tuple of str
        What the analysis assumed, changed or left out.
    """

    seed: int
    settings: Mapping[str, Any]
    notes: tuple[str, ...]

    # Words for those of the shown columns whose names do not speak for themselves.
    _HEADERS: ClassVar[Mapping[str, str]] = {}

    def __init_subclass__(cls) -> None:
        for name in {"headline", "summary"} & vars(cls).keys():
            setattr(cls, name, _told_to_listeners(vars(cls)[name]))

    @abstractmethod
    def summary(self) -> str:
        """Say in plain sentences what was found and what it does not show."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the main table."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None, *, figsize: FigSize = None) -> "Axes":
        """Draw the main figure."""

    def headline(self, *, alpha: float = 0.05) -> str:
        """Give the main finding and its size, in a sentence or two."""
        return self.summary()

    def table(self) -> pd.DataFrame:
        """Return the main numbers with headers in words; they are shown rounded, but kept whole."""
        return ReadableTable(in_words(self._shown(), self._HEADERS))

    def to_latex(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        caption: str | None = None,
        label: str | None = None,
        columns: Iterable[str] | None = None,
    ) -> str:
        """Write `table` as LaTeX, which needs only the package booktabs.

        Parameters
        ----------
        path : path, optional
            A file to write it to as well.
        caption, label : str, optional
            With either, the tabular is set in a floating table. The caption is plain text.
        columns : list of str, optional
            The headers of `table` to keep beside the first; by default all.

        Returns
        -------
        str

        Examples
        --------
        >>> import netkit as nk
        >>> print(nk.fit_ergm(nk.datasets.load("karate"), "edges").to_latex())
        \\begin{tabular}...
        edges & $-$1.823 & 0.122 & ... & \\textless{}~0.001 ...
        """
        table = chosen_columns(self.table(), columns)
        return written(latex_table(table, caption, label, self._table_note()), path)

    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        caption: str | None = None,
        columns: Iterable[str] | None = None,
    ) -> str:
        """Write `table` as a page that Word opens, or from which it pastes with its rules.

        Parameters
        ----------
        path : path, optional
            A file to write it to as well.
        caption, columns : optional
            As for `to_latex`.

        Returns
        -------
        str

        Examples
        --------
        >>> import netkit as nk
        >>> ">−1.823<" in nk.fit_ergm(nk.datasets.load("karate"), "edges").to_html()
        True
        """
        table = chosen_columns(self.table(), columns)
        return written(word_table(table, caption, self._table_note()), path)

    @property
    def references(self) -> str:
        """BibTeX for the methods that this run used, each under a comment on its part."""
        return bibtex(self._cited())

    def _cited(self) -> Iterable[str]:
        """Yield the keys in `references.bib` of the methods used."""
        return ()

    def _table_note(self) -> str:
        """Say what a reader of the printed table needs beside it."""
        return ""

    def tests(self) -> pd.DataFrame:
        """List what was tested or estimated, in the table that all results share.

        Returns
        -------
        pandas.DataFrame
            A row for each `test`, with its `estimate`, a 95% interval from `low` to `high`, and its
            `pvalue`. What a method does not give is NaN.
        """
        return table_of_tests(self._tests())

    def plot_overview(self, *, alpha: float = 0.05, figsize: FigSize = None) -> "Figure":
        """Draw the main views side by side, as a report does."""
        return (self.plot() if figsize is None else self.plot(figsize=figsize)).figure

    def _tests(self) -> Iterable[Mapping[str, Any]]:
        """Yield the rows of `tests`, each with some of its columns."""
        return ()

    def _tests_recorded_as(self, name: str) -> pd.DataFrame:
        """Return the tests as a batch's index lists them, for a result stored under `name`."""
        return self.tests()

    @abstractmethod
    def _title(self) -> str:
        """Head the reprs."""

    @abstractmethod
    def _numbers(self) -> dict[str, Any]:
        """Return what a report stores besides the table."""

    def _shown(self) -> pd.DataFrame:
        """Return the rows and columns of `table`."""
        return self.to_frame()

    def _record(self) -> dict[str, Any]:
        return {
            **self._numbers(),
            "summary": self.summary(),
            "table": self.to_frame(),
            "seed": self.seed,
            "settings": dict(self.settings),
            "notes": self.notes,
        }

    def __repr__(self) -> str:
        return text_card(self._title(), [self.summary()], self.notes)

    def _repr_html_(self) -> str:
        return html_card(self._title(), [self.summary()], self.notes, self.table())
