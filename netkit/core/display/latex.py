"""Plain text as LaTeX that prints it, and runs none of it."""

import re
import unicodedata

_SPECIAL = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: "{" + character + "}" for character in "[]*"},  # after \\ these would be options
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''",
    "`": r"\textasciigrave{}", "–": "--", "—": "---", "…": r"\ldots{}", "\N{NO-BREAK SPACE}": "~",
}  # fmt: skip
_MATHS = {
    "−": "-", "±": r"\pm", "×": r"\times", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq",
    "≈": r"\approx", "∞": r"\infty", "→": r"\rightarrow", "←": r"\leftarrow",
    "↔": r"\leftrightarrow", "√": r"\surd", "ς": r"\varsigma", "ο": "o",
    # LaTeX has no command for the Greek capitals that look like Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", map(r"\mathrm{{{}}}".format, "ABEZHIKMNOPTX"), strict=True)),
}  # fmt: skip
_ACCENTS = {"\N{COMBINING ACUTE ACCENT}": r"\acute", "\N{COMBINING DIAERESIS}": r"\ddot"}


def escape_latex(text: str) -> str:
    """Escape what LaTeX would interpret, and spell out Greek letters and common symbols."""
    text = re.sub(r"[\x00-\x20\x7f]+", " ", unicodedata.normalize("NFC", text))
    apart = re.split(r"(?<=-)(?=-)", text)  # or two hyphens would make a dash
    return "{}".join("".join(map(_escaped, part)) for part in apart)


def _escaped(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    letter, *marks = list(unicodedata.normalize("NFD", character))
    maths = _MATHS.get(character) or _MATHS.get(letter) or _greek(letter)
    if maths is None:
        return character
    for mark in marks if character not in _MATHS else ():
        maths = f"{_ACCENTS.get(mark, '')}{{{maths}}}"
    return f"${maths}$"


def _greek(letter: str) -> str | None:
    if not ("α" <= letter.lower() <= "ω"):
        return None
    name = unicodedata.name(letter).rpartition(" ")[2].replace("LAMDA", "LAMBDA")
    return "\\" + (name.lower() if letter.islower() else name.capitalize())
