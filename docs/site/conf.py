"""Sphinx's settings. scripts/build_site.py lays out the pages."""

import re
from importlib import metadata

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
bibtex_bibfiles = ["../references.bib"]
bibtex_default_style, bibtex_reference_style = "plain", "author_year"

html_theme, html_title = "furo", "delab"
html_static_path, html_css_files = ["static"], ["style.css"]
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


def short_types(app, what, name, obj, options, *signature):
    """NumPy's aliases expand to ndarray[tuple[Any, ...], dtype[float64]]."""
    array = re.compile(r"[~\w.]*ndarray\[tuple\[.*?\], [~\w.]*dtype\[(?:[~\w]+\.)*(\w+)\]\]")
    return tuple(part and array.sub(r"NDArray[\1]", part) for part in signature)


def setup(app):
    app.connect("autodoc-process-signature", short_types)
    app.connect("html-page-context", whole_numbers)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
