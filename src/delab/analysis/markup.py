"""Plain text as Markdown, as LaTeX and as a file name, so that a name stays a name."""

import re
import unicodedata
from functools import cache, lru_cache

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
    "°": r"\raisebox{.4ex}{$\circ$}",
    "§": r"$\mathsection$",
    "²": "$^2$",
    "–": "--",
    "—": "---",
    "’": "'",
    "“": "``",
    "”": "''",
}
_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho"
_GREEK += " varsigma sigma tau upsilon varphi chi psi omega"
_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
for _first, _names in {"α": _GREEK, "Α": _CAPITALS}.items():
    for _code, _name in enumerate(_names.split(), ord(_first)):
        _LATEX[chr(_code)] = rf"$\{_name}$" if len(_name) > 1 else _name
_LETTERS = "l L o O ss ae AE oe OE i".split()  # noqa: SIM905
_LATEX |= {char: rf"{{\{name}}}" for char, name in zip("łŁøØßæÆœŒı", _LETTERS, strict=True)}
_LATEX |= {"µ": r"$\mu$", "ϵ": r"$\epsilon$", "ϕ": r"$\phi$", "\xa0": "~"}
# Combining characters, and the commands that set them in LaTeX's default font.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
        "`'^~=u.\"rHvdcc",
        strict=True,
    )
)


@lru_cache(2**16)
def latex(text: str) -> str:
    """In ASCII, for any engine. A letter that has no command is given by its code point."""
    return "".join(_LATEX.get(c) or _letter(c) for c in unicodedata.normalize("NFC", text))


@cache
def _letter(char: str) -> str:
    base, *accents = list(unicodedata.normalize("NFD", char))
    settable = base in _LATEX or (base.isascii() and base.isprintable())
    if not settable or not set(accents) <= _ACCENTS.keys():
        return f"(U+{ord(char):04X})"
    text = _LATEX.get(base, base)
    for accent in accents:
        text = rf"\{_ACCENTS[accent]}{{{text}}}"
    return text


def markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~]", r"\\\g<0>", " ".join(text.splitlines()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace("$", "&#36;")


def file_name(text: str) -> str:
    return re.sub(r"[^\w-]", lambda found: f"-{ord(found[0]):x}-", text)
