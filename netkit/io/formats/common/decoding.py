"""Turn a file's bytes into text."""

import codecs
import unicodedata

import numpy as np

from netkit.core.base.errors import DataError
from netkit.core.base.notes import Note

_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, name: str, encoding: str | None) -> tuple[str, list[Note]]:
    """Return the text, with plain line ends, and a note if the code page was guessed."""
    text, notes = _decode(content, name, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a").lstrip("\ufeff")
    if not text.isascii() and (usual := usual_spelling(text)) != text:
        return usual, [
            *notes,
            Note(
                f"Gave no-break spaces and accents in {name} their usual form.",
                "file",
                quotes_data=False,
            ),
        ]
    return text, notes


def usual_spelling(text: str) -> str:
    """Undo differences that nobody can see, and that would make two nodes of one person."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " "))


def _decode(content: bytes, name: str, encoding: str | None) -> tuple[str, list[Note]]:
    marked = next(
        (code for mark, code in _MARKED_ENCODINGS.items() if content.startswith(mark)), None
    )
    if marked is None and encoding is None and b"\0" in content[:4096]:
        sample = content[:4096]
        for zeros, code in ((sample[1::2], "utf-16-le"), (sample[0::2], "utf-16-be")):
            if zeros.count(0) > 0.7 * len(zeros):
                marked = code
        if marked is None:
            raise DataError(f"{name} is in no format that netkit knows; save it as CSV.")
    try:
        return content.decode(marked or encoding or "utf-8"), []
    except LookupError:
        raise DataError(f"There is no encoding {encoding!r}; try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        if marked or encoding:
            raise DataError(
                f"{name} is not {marked or encoding} at byte {error.start}; set encoding=."
            ) from None
    guess = _guess_code_page(content)
    if guess is None:
        raise DataError(f"Cannot tell how {name} is encoded; set encoding= or save it as UTF-8.")
    note = Note(
        f"{name} is not UTF-8 and was read as {guess}; if names look wrong, set encoding=.",
        "file",
        quotes_data=False,
    )
    return content.decode(guess), [note]


def _guess_code_page(content: bytes) -> str | None:
    # A few accents amid ASCII are too little for statistical detection, and mostly Western.
    is_high = np.frombuffer(content, np.uint8) > 127
    if (is_high[1:] & is_high[:-1]).sum() < 0.25 * is_high.sum():
        try:
            content.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(content).best()
    return None if best is None else best.encoding
