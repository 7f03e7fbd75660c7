"""Sphinx's settings. scripts/build_site.py lays out the pages."""

import re
from importlib import metadata
from itertools import cycle

from docutils import nodes
from latex2mathml.converter import convert

project, author, release = "delab", "The delab authors", metadata.version("delab")
extensions = ["myst_nb", "sphinxcontrib.bibtex"]
extensions += ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["notebooks", "docs/site"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
myst_dmath_double_inline = True
smartquotes = False  # labels and flags stay as they were typed
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"

default_role = "code"  # as docstrings use backticks
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order = "bysource"
python_use_unqualified_type_names = True
autodoc_preserve_defaults = True
autodoc_typehints = "none"  # expanded, they bury the arguments
bibtex_bibfiles = ["../references.bib"]
bibtex_default_style, bibtex_reference_style = "plain", "author_year"

html_theme, html_title = "furo", "delab"
html_static_path, html_css_files = ["static"], ["style.css"]
html_js_files = ["search.js"]
html_show_copyright = html_copy_source = html_show_sourcelink = False
html_math_renderer = "mathml"  # browsers typeset it themselves, so no script is downloaded


def write_mathml(translator, node):
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    # The converter misreads a starred or spaced operator name, and sets \sim as an accent.
    tex = re.sub(r"\\operatorname\*?\{.*?\}", lambda m: re.sub(r"\*|\\,", "", m[0]), node.astext())
    mathml = convert(tex, display=display).replace("<mi>&#x0007E;</mi>", "<mo>∼</mo>")
    translator.body.append(mathml)
    raise nodes.SkipNode


def whole_numbers(app, page, template, context, doctree):
    """In a narrow column a browser would break 1.0E-08 at its minus sign."""
    number = re.compile(r"(?:± )?-?\d\.\d+E[+-]\d+")
    if "body" in context:
        context["body"] = re.sub(
            r"(?<=<td><p>)[^<]+",
            lambda cell: number.sub(r'<span class="number">\g<0></span>', cell[0]),
            context["body"],
        )


def classify_tables(app, page, template, context, doctree):
    """For style.css: tables of verdicts are prose, and those by class have their names second."""

    def classify(table):
        html = table[0]
        headings = re.findall(r"<th[^>]*><p>(.*?)</p>", html)
        if page == "index" or "Do we get its numbers?" in headings:
            headings = cycle(headings)
            html = re.sub("<td", lambda _: f'<td data-heading="{next(headings)}"', html)
            return html.replace('class="', 'class="prose ', 1)
        return html.replace('class="', 'class="by-class ', 1) if headings[:1] == ["Class"] else html

    if "body" in context:
        context["body"] = re.sub(r"(?s)<table class=.*?</table>", classify, context["body"])


def setup(app):
    app.connect("html-page-context", classify_tables)
    app.connect("html-page-context", whole_numbers)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
