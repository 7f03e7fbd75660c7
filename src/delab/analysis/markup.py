"""Plain text as Markdown, as LaTeX and as a file name, so that a name stays a name."""

import re
import unicodedata

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: "{" + char + "}" for char in "[]*"},  # after \\ they would be read as its arguments
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "\n": " ",
    "±": r"$\pm$",
    "−": "$-$",
    "≈": r"$\approx$",
    "×": r"$\times$",
    "·": r"$\cdot$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
    "→": r"$\to$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "²": "$^2$",
    "χ": r"$\chi$",
    "λ": r"$\lambda$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "μ": r"$\mu$",
    "σ": r"$\sigma$",
    "Δ": r"$\Delta$",
    "–": "--",
    "—": "---",
    "’": "'",
    "“": "``",
    "”": "''",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0308")  # those that LaTeX's default font can set


def latex(text: str) -> str:
    return "".join(_LATEX.get(char) or _letter(char) for char in text)


def _letter(char: str) -> str:
    base, *accents = list(unicodedata.normalize("NFD", char))
    settable = base.isascii() and base.isprintable() and set(accents) <= _ACCENTS
    return char if (settable and ord(char) < 256) or char in "çÇåÅøØß" else f"(U+{ord(char):04X})"


def markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~]", r"\\\g<0>", " ".join(text.splitlines()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace("$", "&#36;")


def file_name(text: str) -> str:
    return re.sub(r"[^\w-]", lambda found: f"-{ord(found[0]):x}-", text)
