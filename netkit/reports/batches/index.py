"""What a batch has finished, and the page that compares its reports."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from netkit.core.base.errors import DataError
from netkit.core.base.notes import gathered_notes
from netkit.core.stats.resampling import qvalues
from netkit.io.storage.export import as_csv
from netkit.io.storage.replacing import current_content, locked, write_together, writing_to
from netkit.reports.folder import RESULTS, checksum, is_untouched, publish, replace_files
from netkit.reports.privacy.id_matching import People
from netkit.reports.privacy.redaction import Redactor

INDEX = "index.html"

_TABLE, _STATE = "index.csv", "batch.json"
_FORMAT_VERSION = 1
_NAMES = ("report", "analysis", "test")
_NUMBERS = ("estimate", "pvalue", "qvalue", "low", "high")
_WITHHELD = "It could not be read. The reason may name people; netkit inspect shows it."


class BatchFolder:
    """A batch's folder. A report counts as finished only once its fingerprint is on disk.

    `everyone` is None unless the batch has pseudonyms.
    """

    def __init__(self, folder: Path, names: list[str], everyone: People | None) -> None:
        self.folder, self.names, self._everyone = folder, names, everyone
        self.failures: dict[str, str] = {}
        self.reused: list[str] = []
        self.notes: list[str] = []
        self._written: set[str] = set()
        self._unread: set[str] = set()
        with writing_to(folder):
            earlier = self._earlier()
        self._finished: dict[str, str] = earlier.get("finished", {})
        # Of the index, and of each report's results.json, which has those of the report's files.
        self._checksums: dict[str, str] = earlier.get("checksums", {})
        self._store()

    def _earlier(self) -> dict[str, Any]:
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
        if state["pseudonyms"] != (self._everyone is not None):
            raise DataError(
                f"{self.folder} would mix reports with and without pseudonyms; choose another "
                "folder."
            )
        return state

    def _store(self) -> None:
        state = {
            "format": "netkit-batch",
            "format_version": _FORMAT_VERSION,
            "pseudonyms": self._everyone is not None,
            "finished": self._finished,
            "checksums": self._checksums,
        }
        write_together({self.folder / _STATE: json.dumps(state, indent=1).encode()})

    def _results(self, name: str) -> dict[str, Any]:
        return json.loads((self.folder / name / RESULTS).read_text("utf-8"))

    def _is_own(self, name: str) -> bool:
        content = current_content(self.folder / name / RESULTS)
        return content is not None and checksum(content) == self._checksums.get(name)

    def is_current(self, name: str, fingerprint: str) -> bool:
        """Say whether a report is up to date and as this batch wrote it, and remember it if so."""
        with suppress(DataError):  # what cannot be read cannot be vouched for
            is_same = self._finished.get(name) == fingerprint and self._is_own(name)
            if is_same and is_untouched(self.folder / name):
                self.reused.append(name)
                return True
        return False

    def unread(self, names: list[str], reason: str) -> None:
        """Note that a dataset could not be read."""
        self.failures |= dict.fromkeys(names, reason)
        self._unread.update(names)

    def failed(self, name: str, reason: str) -> None:
        """Note why a report is missing or incomplete."""
        self.failures[name] = reason

    def publish(
        self, name: str, fingerprint: str, results: dict[str, Any], files: dict[str, str | bytes],
        redactor: Redactor | None,
    ) -> None:  # fmt: skip
        """Write a report. One in its place that this batch did not write is kept."""
        folder = self.folder / name
        with locked(folder):
            self.notes += publish(folder, results, files, redactor, keep_all=not self._is_own(name))
            self._checksums[name] = checksum((folder / RESULTS).read_bytes())
        self._written.add(name)
        self._finished[name] = fingerprint
        analyses = results["analyses"].items()
        if errors := [f"{key}: {each['error']}" for key, each in analyses if each["error"]]:
            self.failed(name, " ".join(errors))
            del self._finished[name]
        self._store()

    def write_index(self) -> pd.DataFrame:
        """Write the page and its table, and return the table."""
        from netkit.reports.page import page_template

        results = {
            n: self._results(n) for n in self.names if n in self._written or n in self.reused
        }
        rows = [
            {"report": name, "analysis": analysis, **test}
            for name, found in results.items()
            for analysis, outcome in found["analyses"].items()
            for test in outcome["tests"]
        ]
        tests = pd.DataFrame(rows, columns=[*_NAMES, *_NUMBERS]).astype(
            dict.fromkeys(_NUMBERS, float)
        )
        tests["qvalue"] = tests.groupby(["analysis", "test"])["pvalue"].transform(qvalues)
        title, failures = self.folder.resolve().name, self.failures
        if self._everyone is not None:
            title = "Batch" if self._everyone.named_in(title) else title
            withheld = dict.fromkeys(self._unread, _WITHHELD)
            # The errors of a report that was written have been through its own redactor.
            unchecked = {name: why for name, why in failures.items() if name not in self._written}
            failures = failures | Redactor(self._everyone).cleaned(unchecked) | withheld
        page = page_template("index.html").render(
            title=title,
            n_reports=len(self.names),
            reports={name: _first_finding(found) for name, found in results.items()},
            failures=failures,
            families=[
                (analysis, test, rows.to_dict("records"))
                for (analysis, test), rows in tests.groupby(["analysis", "test"], sort=False)
            ],
        )
        self._put_index({INDEX: page.encode(), _TABLE: as_csv(tests).encode("utf-8-sig")})
        notes = {name: found["notes"] for name, found in results.items()}
        self.notes += gathered_notes(notes, preposition="In")
        return tests

    def _put_index(self, files: dict[str, bytes]) -> None:
        recorded = {name: self._checksums.get(name) for name in files}
        try:
            with locked(self.folder):
                self.notes += replace_files(self.folder, files, recorded)
                self._checksums |= {name: checksum(content) for name, content in files.items()}
                self._store()
        except DataError as error:  # the reports are written, and the next run reuses them
            self.failed(INDEX, str(error))


def _first_finding(results: dict[str, Any]) -> str:
    return next((text for each in results["analyses"].values() for text in each["findings"]), "")
