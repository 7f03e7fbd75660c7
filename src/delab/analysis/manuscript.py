"""A LaTeX document with a study's tables and figures, as they will print."""

import re
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from delab.analysis.figures import Plot
from delab.analysis.markup import latex
from delab.analysis.page import current
from delab.analysis.tables import Table

_NUMBERED = re.compile(r"(table|figure|algorithm)_(\d+)")


def document(study: str, items: Mapping[str, Table | Plot]) -> str:
    """To be compiled beside the items' files.

    Captions may cite a paper's numbers, so `table_5` is Table 5. Beside it the rest are S1, S2, ...
    """
    page = next((item.page for item in items.values()), None) or current()
    numbered = any(map(_NUMBERED.fullmatch, items))
    extras = {"table": count(1), "figure": count(1)}
    body = []
    for name, item in items.items():
        kind, found = "table" if isinstance(item, Table) else "figure", _NUMBERED.fullmatch(name)
        tex = [rf"\input{{{name}}}"] if isinstance(item, Table) else [*_floats(study, name, item)]
        if numbered:
            number = found[2] if found else f"S{next(extras[kind])}"
            word = (found[1] if found else kind).capitalize()
            tex.insert(0, rf"\def\{kind}name{{{word}}}\def\the{kind}{{{number}}}")
        body += [*tex, ""]
    text = f"{page.width:g}in,{page.height:g}in"
    paper = f"{page.width + 1.34:g}in,{page.height + 1.75:g}in"
    head = [
        "% Compile this with pdflatex in its folder. The key `page` of params.yaml sets the page.",
        rf"\documentclass{'[twocolumn]' if page.two_columns else ''}{{article}}",
        rf"\usepackage[papersize={{{paper}}},text={{{text}}},centering]{{geometry}}",
        r"\usepackage{booktabs,graphicx}",
        *([rf"\columnsep={max(0.1, page.width - 2 * page.column):.2f}in"] * page.two_columns),
        r"\extrafloats{1000}\maxdeadcycles=10000 % there is no text for them to wait in",
        r"\makeatletter\@fptop=0pt\@dblfptop=0pt\@fpsep=18pt\@dblfpsep=18pt\makeatother",
        r"\begin{document}",
        "",
    ]
    return "\n".join([*head, *body, r"\end{document}", ""])


def _floats(study: str, name: str, plot: Plot) -> Iterator[str]:
    files = plot.files(Path(f"{name}.pdf"))
    wide = plot.page.two_columns and plot.figure.get_figwidth() > plot.page.column
    kind = "figure*" if wide else "figure"
    for i, file in enumerate(files):
        caption = f"Continued. {plot.caveats}".strip() if i else plot.full_caption
        yield rf"\begin{{{kind}}}[{'!tp' if wide else '!htbp'}]"
        yield from [r"\addtocounter{figure}{-1}"] if i else []
        yield rf"\centering\includegraphics{{{file}}}"
        yield rf"\caption{{{latex(caption)}}}"
        yield rf"\label{{{study}:{name}{f':{i + 1}' if i else ''}}}"
        yield rf"\end{{{kind}}}"
