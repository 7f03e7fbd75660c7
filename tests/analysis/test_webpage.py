"""The HTML copy of a notebook."""

from pathlib import Path

import pytest

nbformat = pytest.importorskip("nbformat", reason="needs the pipeline extra")
pytest.importorskip("latex2mathml", reason="needs the pipeline extra")

from bs4 import BeautifulSoup  # noqa: E402

from delab.reporting.webpage import webpage  # noqa: E402


def test_every_equation_of_the_notebooks_is_set_without_a_network():
    paths = sorted((Path(__file__).resolve().parents[2] / "notebooks").glob("*.ipynb"))
    cells = [cell for path in paths for cell in nbformat.read(path, 4).cells]
    prose = [nbformat.v4.new_markdown_cell(c.source) for c in cells if c.cell_type == "markdown"]
    page = BeautifulSoup(webpage(nbformat.v4.new_notebook(cells=prose), "all"), "html.parser")
    equations = page.find_all("math")
    assert len(equations) == sum(c.source.replace("$$", "$").count("$") for c in prose) / 2
    assert [math.text for math in equations if "\\" in math.text] == []  # an unknown command
    assert not any(script.get("src") for script in page.find_all("script"))


def test_a_broken_equation_stays_text():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell("so $x^$ it is")])
    assert "so $x^$ it is" in webpage(notebook, "broken")


def test_only_the_code_behind_prose_and_drawings_is_folded():
    cells = [
        nbformat.v4.new_code_cell("prose", metadata={"tags": ["finding"]}),
        nbformat.v4.new_code_cell("save('figure_1', figure, runs=None)"),
        nbformat.v4.new_code_cell("choices", metadata={"tags": ["table_1"]}),
    ]
    assert webpage(nbformat.v4.new_notebook(cells=cells), "t").count("<details") == 2
