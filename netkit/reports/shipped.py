"""The notebooks that come with the package."""

import shutil
from pathlib import Path

from netkit.core.base.errors import DataError, check_choice
from netkit.io.storage.replacing import writing_to
from netkit.registry import METHODS


def shipped_folder(name: str) -> Path:
    """Find "templates" or "notebooks"; a checkout keeps them beside the package."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


def built_in_template(name: str) -> Path:
    """Find the notebook of a method."""
    method = METHODS[check_choice("template", name, METHODS)]
    return method.template or shipped_folder("templates") / f"{name}.ipynb"


def copy_template(name: str, target: Path) -> Path:
    """Copy a template to a file or into a folder, never over another file."""
    content = built_in_template(name).read_bytes()
    target = target if target.suffix == ".ipynb" else target / f"{name}.ipynb"
    if target.exists():
        raise DataError(f"{str(target)!r} exists already; move it, or choose another with -o.")
    with writing_to(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    return target


def copy_course(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the lessons that `folder` lacks. Return those, and the ones there that differ."""
    course, copied, differing = shipped_folder("notebooks"), [], []
    for lesson in sorted([*course.glob("*.ipynb"), *course.glob("case_studies/*.ipynb")]):
        target = folder / lesson.relative_to(course)
        try:
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                copied.append(Path(shutil.copyfile(lesson, target)))
            elif target.read_bytes() != lesson.read_bytes():
                differing.append(target)
        except OSError as error:
            raise DataError(f"Cannot write {str(target)!r}: {error.strerror}.") from None
    return copied, differing
