"""Tables and figures on a journal's page, as pdfLaTeX and the PDF files themselves measure them."""

import io
import os
import random
import re
import shutil
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from delab import DelabError
from delab.analysis import fitting, plots, save, style, tables
from delab.analysis.compact import with_palette
from delab.analysis.saving import as_item
from delab.analysis.tables import Block, Cell, Table
from delab.reporting.cells import Notebook

REPORTS = Path(__file__).parents[2] / "reports"
STUDIES = sorted(path.parent.name for path in REPORTS.glob("*/*.ipynb"))
AWKWARD = r"[a]_b & 5% #1 $x$ {y} ~^\input{z} <b>|*é ł 漢 ± − ≈ † α ε-DE Černý Łódź ΩΑς ő ę ά ı ª"
CLASSES = {
    "article": r"\documentclass{article}",
    "twocolumn": r"\documentclass[twocolumn]{article}",
    "ieee": r"\documentclass[twocolumn]{article}\textwidth=516pt\textheight=672pt\columnsep=12pt",
}
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def type_sizes(pdf):
    """In TeX's points, of which 72.27 make an inch."""
    streams = re.findall(rb"stream\r?\n(x.*?)endstream", pdf.read_bytes(), re.DOTALL)
    text = b"".join(zlib.decompressobj().decompress(stream) for stream in streams)
    sizes = set(re.findall(rb"/F\d+\s+([\d.]+)\s+Tf", text))
    return {round(float(size) * 72.27 / 72, 2) for size in sizes}


def inches(pdf):
    box = re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) \]", pdf.read_bytes())
    return float(box[1]) / 72, float(box[2]) / 72


def assert_prints(tex, work, inputs=""):
    (work / "all.tex").write_text(r"\PassOptionsToPackage{draft}{graphicx}" + "\n" + tex)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all"]
    environment = os.environ | {"TEXINPUTS": f"{inputs}{os.pathsep}"}
    done = subprocess.run(command, cwd=work, env=environment, capture_output=True)
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log
    assert not re.findall(r"Overfull.*|Float too large.*|Label .* multiply defined", log)
    assert min(type_sizes(work / "all.pdf")) >= 7


def around(kind, body):
    head = CLASSES[kind] + r"\usepackage{booktabs}\extrafloats{1000}\maxdeadcycles=10000"
    return "\n".join([head, r"\begin{document}", *body, r"\end{document}"])


@needs_tex
@pytest.mark.parametrize("study", STUDIES)
def test_a_committed_report_prints_in_two_columns_and_in_one(study, tmp_path):
    folder = REPORTS / study
    tex = (folder / f"{study}.tex").read_text()
    for name in [path.stem for path in [*folder.glob("table_*.tex"), *folder.glob("[fa]*_*.pdf")]]:
        assert re.search(rf"\{{{name}(\.pdf)?\}}", tex), name
    assert_prints(tex, tmp_path, folder)
    assert_prints(tex.replace("[twocolumn]", ""), tmp_path, folder)
    assert_prints(around("article", re.findall(r"\\input\{.*", tex)), tmp_path, folder)


def test_every_committed_float_has_a_label_of_its_own():
    tex = "".join(path.read_text() for path in REPORTS.glob("*/*.tex"))
    labels = re.findall(r"\\label\{(.*?)\}", tex)
    assert len(set(labels)) == len(labels) == len(re.findall(r"\\begin\{(table|figure)", tex))


def test_every_committed_figure_fits_the_page_with_legible_type():
    figures = [path for path in REPORTS.rglob("*.pdf") if path.with_suffix(".png").exists()]
    assert len(figures) > 60
    for path in figures:
        (width, height), sizes = inches(path), type_sizes(path)
        assert width <= 7.16 and height <= 9, path
        # The indices in a formula are 0.7 times as large as what they are attached to.
        small = [s for s in sizes if s < 7 and not np.isclose(s / 0.7, list(sizes), 0.01).any()]
        assert sizes and not small, path


def random_table(rng):
    def phrase(most):
        words = ["CPI-DE/current-to-best/1/bin", "(reconstruction)", "MWM", "rate = 0.5", "of", "é"]
        return " ".join(rng.choices(words, k=rng.randint(1, most)))

    def number():
        return rng.uniform(-1, 1) * 10.0 ** rng.randint(-4, 5)

    kinds = [
        lambda: Cell(tables.plus_minus(number(), 1e-9), rng.random() < 0.3, "≈°", "†12"),
        lambda: f"{number():.4g}",
        lambda: f"{rng.randint(0, 51)}/51 ({abs(number()):,.0f})",
        lambda: Cell(phrase(6), rng.random() < 0.3),
    ]
    columns = rng.choices(kinds, [5, 2, 2, 1], k=rng.randint(1, 14))
    rows = [[f"F{i}", *(cell() for cell in columns)] for i in range(rng.choice([1, 12, 30, 70]))]
    header, footer = ["Function", *(phrase(3) for _ in columns)], [["+", *"1" * len(columns)]]
    block = Block(header, rows, footer, phrase(3))
    return Table(phrase(30), [block], pd.DataFrame(), None, [phrase(40)])


@needs_tex
@pytest.mark.parametrize("kind", CLASSES)
def test_any_table_fits_any_of_the_usual_pages(kind, tmp_path):
    awkward = Block([AWKWARD], [[AWKWARD], ["*"], [Cell(AWKWARD, bold=True)]], title=AWKWARD)
    made = [random_table(random.Random(seed)) for seed in range(12)]
    made += [Table(AWKWARD, blocks, pd.DataFrame(), None, [AWKWARD]) for blocks in ([awkward], [])]
    assert_prints(around(kind, [table.latex() for table in made]), tmp_path)


@needs_tex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
@pytest.mark.parametrize("kind", ["article", "ieee"])
def test_a_table_in_many_floats_prints_each_number_once(kind, tmp_path):
    rows = [[f"F{i}", *(f"7{i:02}{j:02}.5 ± 1.00E+00" for j in range(18))] for i in range(90)]
    table = Table("Caption.", [Block(["F", *"abcdefghijklmnopqr"], rows)], pd.DataFrame(), None)
    assert_prints(around(kind, [table.latex()]), tmp_path)
    text = subprocess.check_output(["pdftotext", "all.pdf", "-"], cwd=tmp_path, text=True)
    assert sorted(re.findall(r"7\d{4}\.5", text)) == [cell[:7] for row in rows for cell in row[1:]]
    assert set(re.findall(r"Table \d+", text)) == {"Table 1"}


def test_numbers_are_aligned_and_a_narrow_table_takes_one_column():
    data = pd.DataFrame({"Name": ["a", "b"], "p": [10.5, -0.125], "Solved": ["9/51", "51/51"]})
    tex = tables.frame(data).latex()
    assert r"a & 10.5\phantom{25} & \phantom{5}9/51 \\" in tex
    assert r"b & $-$0.125 & 51/51 \\" in tex
    assert "{@{}lrl@{}}" in tex and r"\begin{table}" in tex


@pytest.fixture
def runs_of(synthetic):
    def make(count, methods=("jade", "cpi-jade"), **more):
        experiment = {"methods": methods, "suites": ["cec2014"], **more}
        return synthetic("mine", {"main": experiment}, functions=count, runs=2)

    return make


@pytest.fixture
def setting(tmp_path, monkeypatch):
    """`setting(line)` puts that line into the params.yaml of the working directory."""
    monkeypatch.chdir(tmp_path)
    return lambda line: (tmp_path / "params.yaml").write_text(f"{line}\nstudies: {{}}\n")


def test_a_figure_too_high_is_split_and_each_part_stands_alone(runs_of, tmp_path):
    runs = runs_of(5).assign(reduced="2 of 51 runs")
    with style.theme():
        plot = as_item(plots.convergence(runs, columns=1, height=3), "Caption.")
    plot.rc["svg.fonttype"] = "none"
    for suffix in ("svg", "pdf", "png"):
        plot.save(tmp_path / f"f.{suffix}")
    parts = [path.read_text() for path in plot.files(tmp_path / "f.svg")]
    assert [len(re.findall(r">\(\w\) F\d+", part)) for part in parts] == [2, 2, 1]
    for part in parts:
        height = float(re.search(r'height="([\d.]+)pt"', part)[1])
        for words in ("CPI-JADE", "Evaluations", "Reduced run"):
            assert 0 < float(re.search(rf' y="([-\d.]+)"[^>]*>{words}', part)[1]) < height
    assert max(inches(path)[1] for path in tmp_path.glob("f*.pdf")) < 9
    assert Image.open(tmp_path / "f_part3.png").height < 200 * 4


def test_a_figure_for_one_column_gives_its_room_to_the_curves(runs_of):
    with style.theme():
        figure = plots.convergence(runs_of(4), width=plots.COLUMN, scale="log")
        plot = as_item(figure, "Caption.")
    plot.png(dpi=50)
    assert [ax.xaxis.label.get_visible() for ax in figure.axes] == [False, False, True, True]
    assert [ax.yaxis.label.get_visible() for ax in figure.axes] == [True, False, True, False]
    assert figure.axes[0].get_title() == "(a) F1"
    assert plot.full_caption.endswith("All panels show CEC2014, 30-D.")
    assert sum(ax.get_position().width * ax.get_position().height for ax in figure.axes) > 0.4
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert min(text.get_size() for text in texts) >= 7
    assert not any("^" in text.get_text() for text in texts)  # an exponent would be smaller


def test_a_figure_that_cannot_be_made_to_fit_says_so(tmp_path):
    figure = plots.panels(1, height=20)[0]
    with pytest.warns(UserWarning, match="does not fit the page"):
        save("f", figure, folder=tmp_path)


def test_pseudocode_wraps_in_a_column():
    line = r"draw and evaluate $x_1, \ldots, x_{NP}$, and then let the base algorithm choose again"
    figure = plots.pseudocode(f"{line}  # a comment of some length", title="T", width=plots.COLUMN)
    assert max(text.get_window_extent().x1 for text in figure.texts) <= figure.bbox.width
    assert line in " ".join(text.get_text() for text in figure.texts if text.get_text())


@needs_tex
def test_one_setting_lays_a_study_out_for_article(runs_of, setting, tmp_path):
    setting("page: article")
    runs = runs_of(3, ["jade", "jade[archive_rate=0]", "jde", "sade", "code"])
    runs["label"] = runs["label"].str.partition("[")[0]
    study = Notebook("mine", tmp_path / "params.yaml", table=runs).run_all()
    study.finish()
    for name, item in study.items.items():
        item.save(study.output / f"{name}.{item.formats[-1]}")
    tex = (study.output / "mine.tex").read_text()
    assert_prints(re.sub(r".*\{geometry\}", "", tex), tmp_path, study.output)
    text = "".join(path.read_text() for path in study.output.glob("*.tex"))
    assert "JADE (archive rate = 0)" in text.replace("~", " ")
    assert not re.search(r"\\caption.*main|\\_|\{\[\}", text)


def test_the_font_is_set_in_params_or_in_code(runs_of, setting, tmp_path):
    setting("page: {font: stixgeneral}")
    with style.theme():
        save("f", plots.convergence(runs_of(1)), folder=tmp_path)
        plots.use_theme(font="DejaVu Serif")
        save("g", plots.convergence(runs_of(1)), folder=tmp_path)
    for name, font in {"f": b"STIXGeneral", "g": b"DejaVuSerif"}.items():
        fonts = re.findall(rb"/BaseFont /\w+\+([^\s-]+)", (tmp_path / f"{name}.pdf").read_bytes())
        assert set(fonts) == {font}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("page: iee", "did you mean 'ieee'"),
        ("page: {width: 180}", "page.width: expected a number from 2 to 60"),
        ("page: {column: 8}", "wider than the page"),
        ("page: {font: DejaVu Serf}", "knows DejaVu Serif"),
    ],
)
def test_a_mistake_in_the_page_is_named(setting, line, cause):
    setting(line)
    with pytest.raises(DelabError, match=cause), style.theme():
        pass


@pytest.mark.parametrize("inks", [0, 1, 255, 5000])
def test_a_palette_keeps_the_paper_white_and_the_ink_close(inks):
    pixels = np.full((100 * 60, 3), 255, np.uint8)
    pixels[:inks] = np.random.default_rng(1).integers(0, 255, (inks, 3))
    saved = Image.open(
        io.BytesIO(with_palette(Image.fromarray(pixels.reshape(100, 60, 3)), 99, 256))
    )
    error = abs(np.asarray(saved.convert("RGB"), int).reshape(-1, 3) - pixels)
    assert saved.mode == "P" and not error[inks:].any()
    assert error[:inks].mean() < 15 if inks > 255 else not error.any()


def test_layouts_that_differ_in_their_last_digits_settle_alike():
    def settled(noise):
        figure = Figure()
        part = figure.subfigures(2)[0]
        part.bbox_relative.set_points(np.array([[0, 0.5 + noise], [1, 1]]))
        ax = part.add_axes((0.1 + noise, 0.2, 0.7, 0.6 - noise))
        fitting.settle(figure)
        return ax.bbox.extents.tolist()

    assert settled(0) == settled(1e-15) == pytest.approx([64, 288, 512, 432])


@pytest.mark.parametrize("layout", ["constrained", "tight_layout", None])
def test_a_title_stays_above_the_labels_of_a_top_axis(layout, tmp_path):
    figure = Figure(figsize=(3, 2), layout=layout if layout == "constrained" else None)
    ax = figure.add_subplot()
    ax.xaxis.tick_top()
    if layout == "tight_layout":
        figure.tight_layout()
    ax.set_title("Title")
    save("top", figure, folder=tmp_path)
    assert ax.title.get_position()[1] > 1.05
