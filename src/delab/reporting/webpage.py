"""An executed notebook as one HTML file whose equations and tables read well without a network."""

import re
from html import escape
from importlib.util import find_spec
from typing import Any

from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_STYLE = """<style>
main { max-width: 1240px; margin: auto; }
.jp-InputPrompt, .jp-OutputPrompt, .jp-Collapser { display: none !important; }
.jp-RenderedHTMLCommon { font-size: 15px; }
.jp-RenderedHTMLCommon p, .jp-RenderedHTMLCommon li { max-width: 62em; }
.jp-RenderedHTMLCommon table { display: block; overflow-x: auto; table-layout: auto; }
.jp-RenderedHTMLCommon td, .jp-RenderedHTMLCommon th {
  text-align: left !important; max-width: none; padding: 0.25em 0.6em; font-size: 12px;
}
summary { cursor: pointer; }
.code > summary { color: #888; font: 12px sans-serif; }
.code { width: 100%; }
math { font-size: 1.15em; }
math[display="block"] { margin: 0.6em 0; }
</style>"""
# Code that only puts numbers into prose, or draws without runs, is folded away.
_TEMPLATE = """{% extends "index.html.j2" %}
{% block input_group %}
{% set tags = cell.metadata.tags or [] %}
{% if "finding" in tags or "verdict" in tags or "runs=None)" in cell.source %}
<details class="code"><summary>The code behind this</summary>{{ super() }}</details>
{% else %}{{ super() }}{% endif %}
{% endblock input_group %}"""


class _MathML(IPythonRenderer):
    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")


def _mathml(body: str, display: str) -> str:
    from latex2mathml.converter import convert

    # The converter misreads a starred or spaced operator name, and sets \sim as an accent.
    body = re.sub(r"\\operatorname\*?\{.*?\}", lambda m: re.sub(r"\*|\\,", "", m[0]), body)
    try:
        mathml = convert(body, display=display).replace("<mi>&#x0007E;</mi>", "<mo>∼</mo>")
    except Exception:  # its errors share no class, and a stray $ must not cost the report
        return escape(f"${body}$")
    return re.sub(r' xmlns=".*?"', "", mathml)  # in a heading it would turn into a prefix


def _markdown(source: str) -> str:
    return MarkdownWithMath(renderer=_MathML(escape=False)).render(source)


def webpage(notebook: Any, title: str) -> str:
    """Without latex2mathml, the equations are left to MathJax, which the browser downloads."""
    offline = {"filters": {"markdown2html": _markdown}, "mathjax_url": ""}
    options = offline if find_spec("latex2mathml") else {}
    exporter = HTMLExporter(require_js_url="", raw_template=_TEMPLATE, **options)
    html, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": title}})
    return html.replace("</head>", f"{_STYLE}</head>", 1)
