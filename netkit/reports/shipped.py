"""The notebooks that come with the package."""

import shutil
from pathlib import Path

from netkit.core.errors import DataError


def shipped_folder(name: str) -> Path:
    """Find "templates" or "notebooks"; a checkout keeps them beside the package."""
    package = Path(__file__).parents[1]
    return package / name if (package / name).is_dir() else package.parent / name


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
