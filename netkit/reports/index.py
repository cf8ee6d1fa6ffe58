"""What a batch has finished, and the page that compares its reports."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from netkit.core.errors import DataError
from netkit.core.resampling import qvalues
from netkit.io.export import as_csv
from netkit.io.writing import replacing
from netkit.reports.folder import RESULTS

INDEX = "index.html"

_TABLE, _STATE = "index.csv", "batch.json"
_FORMAT_VERSION = 1
_COLUMNS = ["report", "analysis", "test", "estimate", "pvalue"]
_WITHHELD = "It could not be read. The reason may name people; netkit inspect shows it."


class Ledger:
    """A batch's folder. A report counts as finished only once its fingerprint is on disk."""

    def __init__(self, folder: Path, names: list[str], *, pseudonyms: bool) -> None:
        self.folder, self.names, self.pseudonyms = folder, names, pseudonyms
        self.failures: dict[str, str] = {}
        self.reused: list[str] = []
        self._written: set[str] = set()
        self._unread: set[str] = set()
        self._finished = self._earlier()
        self._store()

    def _earlier(self) -> dict[str, str]:
        try:
            state = json.loads((self.folder / _STATE).read_text("utf-8"))
            is_ours = state["format"] == "netkit-batch"
        except (OSError, ValueError, KeyError, TypeError):
            is_ours = False
        if not is_ours:
            for name in (_STATE, INDEX, _TABLE):
                if (self.folder / name).exists():
                    raise DataError(
                        f"{self.folder / name} would be overwritten; choose another folder."
                    )
            return {}
        if state["format_version"] > _FORMAT_VERSION:
            raise DataError(f"A later netkit wrote {self.folder / _STATE}; upgrade netkit.")
        if state["pseudonyms"] != self.pseudonyms:
            raise DataError(
                f"{self.folder} would mix reports with and without pseudonyms; choose another "
                "folder."
            )
        return state["finished"]

    def _store(self) -> None:
        state = {
            "format": "netkit-batch",
            "format_version": _FORMAT_VERSION,
            "pseudonyms": self.pseudonyms,
            "finished": self._finished,
        }
        self._put(_STATE, json.dumps(state, indent=1))

    def _put(self, name: str, text: str, encoding: str = "utf-8") -> None:
        with replacing(self.folder / name) as draft:
            draft.write_text(text, encoding, newline="\n")

    def _results(self, name: str) -> dict[str, Any]:
        return json.loads((self.folder / name / RESULTS).read_text("utf-8"))

    def is_current(self, name: str, fingerprint: str) -> bool:
        """Say whether a report can stay as it is, and remember it if so."""
        try:
            is_whole = all((self.folder / name / f).is_file() for f in self._results(name)["files"])
        except (OSError, ValueError, KeyError):
            return False
        if not is_whole or self._finished.get(name) != fingerprint:
            return False
        self.reused.append(name)
        return True

    def unread(self, names: list[str], reason: str) -> None:
        """Note that a dataset could not be read."""
        self.failures |= dict.fromkeys(names, reason)
        self._unread.update(names)

    def record(self, name: str, fingerprint: str, failure: str | None) -> None:
        """Note that a report was written, or why it was not."""
        if failure is None:
            self._written.add(name)
            analyses = self._results(name)["analyses"].items()
            failure = " ".join(f"{key}: {a['error']}" for key, a in analyses if a["error"]) or None
        if failure is None:
            self._finished[name] = fingerprint
        else:
            self.failures[name] = failure
            self._finished.pop(name, None)
        self._store()

    def write_index(self) -> pd.DataFrame:
        """Write the page and its table, and return the table."""
        from netkit.reports.page import page_template

        results = {
            n: self._results(n) for n in self.names if n in self._written or n in self.reused
        }
        rows = [(name, *test) for name, found in results.items() for test in _tests(found)]
        tests = pd.DataFrame(rows, columns=_COLUMNS).astype({"estimate": float, "pvalue": float})
        tests["qvalue"] = tests.groupby(["analysis", "test"])["pvalue"].transform(qvalues)
        withheld = dict.fromkeys(self._unread if self.pseudonyms else (), _WITHHELD)
        page = page_template("index.html").render(
            title=self.folder.resolve().name,
            n_reports=len(self.names),
            reports={name: _first_finding(found) for name, found in results.items()},
            failures=self.failures | withheld,
            families=[
                (analysis, test, rows.to_dict("records"))
                for (analysis, test), rows in tests.groupby(["analysis", "test"], sort=False)
            ],
        )
        self._put(INDEX, page)
        self._put(_TABLE, as_csv(tests), "utf-8-sig")
        return tests


def _first_finding(results: dict[str, Any]) -> str:
    return next((text for each in results["analyses"].values() for text in each["findings"]), "")


def _tests(results: dict[str, Any]) -> Iterator[tuple[str, str, Any, Any]]:
    """Yield the analysis, name, estimate and p-value of what can be compared across datasets."""
    for analysis, outcome in results["analyses"].items():
        for key, record in outcome["results"].items():
            if not isinstance(record, dict):
                continue
            if "pvalue" in record:
                test = "the most extreme node" if "errors" in record else key
                yield analysis, test, record.get("statistic"), record["pvalue"]
            elif "share" in record:
                yield analysis, "share credited to peers", record["share"], None
            else:
                for row in record.get("table", ()):
                    if {"effect", "wave", "pvalue"} <= row.keys():
                        test = f"{row['effect']} in {row['attribute']}, from wave {row['wave']}"
                        yield analysis, test, row["excess"], row["pvalue"]
                    elif {"statistic", "estimate", "pvalue"} <= row.keys():
                        yield analysis, row["statistic"], row["estimate"], row["pvalue"]
