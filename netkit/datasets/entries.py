"""The list of datasets, and the download of their files."""

import hashlib
import os
import tomllib
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

from netkit.core.base.errors import DataError

_HOST = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class Entry:
    """One dataset; `files` maps each file name to its SHA-256."""

    name: str
    kind: str
    description: str
    credit: str
    terms: str
    folder: str = ""
    files: dict[str, str] = field(default_factory=dict)

    def local_folder(self) -> Path:
        """Return where the files are kept."""
        if not (cache := os.environ.get("NETKIT_DATA")):
            import pooch

            cache = pooch.os_cache("netkit")
        return Path(cache).expanduser().absolute() / self.name

    def is_local(self) -> bool:
        """Say whether the dataset can be loaded without a download."""
        return all((self.local_folder() / name).is_file() for name in self.files)

    def fetch(self) -> Path:
        """Download what is missing, check every file and return their folder."""
        folder = self.local_folder()
        for name, checksum in self.files.items():
            path, url = folder / name, f"{_HOST}/{self.folder}/{name}"
            if path.is_file():
                if hashlib.sha256(path.read_bytes()).hexdigest() != checksum:
                    raise DataError(
                        f"{path} is not the published file (its checksum differs); delete it "
                        f"and netkit will download {url} again."
                    )
                continue
            import pooch

            try:
                pooch.retrieve(url, f"sha256:{checksum}", fname=name, path=folder)
            except (OSError, ValueError) as error:
                raise DataError(self._manual_steps(error)) from error
        return folder

    def _manual_steps(self, error: Exception) -> str:
        folder = self.local_folder()
        missing = [name for name in self.files if not (folder / name).is_file()]
        if isinstance(error, PermissionError):
            cause = f"{folder} cannot be written to (NETKIT_DATA names another folder)"
        elif isinstance(error, OSError):
            cause = "the download failed"
        else:
            cause = "the download did not match its checksum"
        steps = "".join(
            f"\n  {_HOST}/{self.folder}/{name}\n    as {folder / name}" for name in missing
        )
        return f"Cannot load {self.name!r}, because {cause}. To add it by hand, save{steps}"


ENTRIES = {
    name: Entry(name, **fields)
    for name, fields in tomllib.loads(
        files(__package__).joinpath("catalogue.toml").read_text("utf-8")
    ).items()
}
