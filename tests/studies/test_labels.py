"""Titles and labels of params.yaml reach the tables and figures, and change no run."""

import pandas as pd
import pytest

from delab import load_runs
from delab.analysis import Notebook, plots, stats

METHODS = ["jade", "jade[archive_rate=0]"]
MINE = """
from delab.algorithms.variants.jade import JADE


@delab.register("mine", "Mine")
@dataclass
class Mine(JADE):
    pass
"""


def test_a_title_and_a_label_are_printed_and_change_no_run(lab):
    lab.declare(methods=METHODS)
    lab("run")
    before = load_runs("s", lab.params)
    plain = Notebook("s", lab.params).item("table_e_cec2013_10d")
    assert plain.full_caption.startswith("JADE and JADE (archive rate = 0) on CEC2013, 10-D")

    lab.declare(methods=METHODS, title="Archive", labels={METHODS[1]: "without archive"})
    lab("plan --check")
    after = load_runs("s", lab.params)
    pd.testing.assert_frame_equal(after.drop(columns="label"), before.drop(columns="label"))
    assert stats.labels(after.query("run < 3")).tolist() == ["JADE", "without archive"]
    lab("collect s")  # a notebook then reads the tidy file
    table = Notebook("s", lab.params).item("table_e_cec2013_10d")
    assert table.caption.startswith("Archive on CEC2013, 10-D")
    assert table.blocks[0].header[-2:] == ["JADE", "without archive"]


def test_a_grid_is_labelled_as_a_whole_or_by_its_points(lab):
    labels = {"jade": "Base", "jade[c=0.1]": "usual"}
    lab.declare(methods=["jade"], grid={"c": [0.1, 0.2]}, labels=labels, functions=[11])
    lab("run")
    runs = load_runs("s", lab.params)
    assert stats.labels(runs).tolist() == ["usual", "Base[c=0.2]"]
    assert plots.sensitivity(runs, x="c").axes[0].lines[0].get_label() == "Base"


def test_a_users_variant_looks_like_the_algorithm_that_it_derives_from(lab):
    lab.plugin.write_text(lab.plugin.read_text() + MINE)
    lab.declare(methods=["mine", "jde", "jade"], functions=[11])
    lab("run")
    mine, jde, jade = plots.convergence(load_runs("s", lab.params)).axes[0].lines
    assert mine.get_color() == jade.get_color() != jde.get_color()
    assert mine.get_linestyle() != jade.get_linestyle() == "-"


def test_a_new_page_changes_the_file_that_dvc_watches(lab):
    lab.declare(methods=["jade"])
    lab("run")
    lab("collect s")
    before = (tidy := lab.root / "build/tidy/s.parquet").read_bytes()
    lab.params.write_text("page: article\n" + lab.params.read_text())
    lab("collect s")
    assert tidy.read_bytes() != before


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"labels": {"jaed": "A"}}, "labels: unknown or unlisted method 'jaed'"),
        ({"title": ["a", "b"]}, "title: expected a text"),
    ],
)
def test_a_mistake_is_named(lab, change, cause):
    lab.declare(**change)
    assert cause in lab("plan", code=1)
