"""Plugin files, and the files beside them."""

import sys

import pytest

from delab.studies import plugin_data
from delab.studies.plan import make_plan
from delab.studies.plugins import load_plugins, read_plugins
from delab.studies.project import Project, Scope

PREAMBLE = "import os.path, numba\nfrom pathlib import Path\nHERE = Path(__file__).parent\n"


def loaded(lab, text):
    (lab.root / "reader.py").write_text(PREAMBLE + text)
    load_plugins(read_plugins(lab.root, ["reader.py"]))
    return sys.modules["reader"]


@pytest.mark.parametrize(
    ("name", "expression"),
    [
        ("w.txt", 'HERE / "w.txt"'),
        ("tables/w[1].txt", 'HERE / "tables" / "w[1].txt"'),
        ("tables/w.txt", 'Path(os.path.join(os.path.dirname(__file__), "tables/w.txt"))'),
        ("w_10.txt", 'HERE / f"w_{5 + 5}.txt"'),
        ("w_10.txt", 'HERE / "w_{}.txt".format(10)'),
        ("w.csv", 'next(HERE.glob("*.csv"))'),
        ("reader.csv", 'Path(__file__).with_suffix(".csv")'),
    ],
)
def test_a_plugin_reads_the_file_beside_it_as_it_is_now(lab, name, expression):
    file = lab.root / name
    file.parent.mkdir(exist_ok=True)
    for content in ["é\r\n".encode(), b"\0\xff"]:
        file.write_bytes(content)
        assert content == loaded(lab, f"W = ({expression}).read_bytes()").W


def test_a_cached_kernel_follows_the_data_that_it_froze(lab):
    text = 'W = int((HERE / "w").read_text())\nw = numba.njit(cache=True)(lambda: W)'
    for value in (1, 2):
        (lab.root / "w").write_text(str(value))
        assert loaded(lab, text).w() == value


def test_an_edit_of_a_data_file_stales_the_runs_and_no_other_edit_does(lab):
    def stale():
        project = Project()
        return make_plan(project, Scope(), project.cells(), project.stock()).total.stale

    lab.edit("0.9 *", 'float((pathlib.Path(__file__).parent / "share.txt").read_text()) *')
    (lab.root / "share.txt").write_text("0.9")
    lab.declare(methods="my-guess", functions=1)
    lab("run")
    (lab.root / "notes.txt").write_text("unread")
    assert stale() == 0
    (lab.root / "share.txt").write_text("0.8")
    assert stale() == 3


def test_a_plugin_that_reads_nothing_is_digested_as_its_source_alone(lab):
    (lab.root / "none").write_text("named by a string of the plugin")
    assert Project().plugins == {"my_de": lab.plugin.read_text()}


def test_a_file_that_cannot_travel_is_named(lab, monkeypatch):
    (lab.root / "w.txt").write_text("too long")
    with pytest.raises(ValueError, match=r"directory: 'w.txt'; a plugin finds.*reader.py, line 4"):
        loaded(lab, '(HERE / "txt.w"[::-1]).read_text()')
    monkeypatch.setattr(plugin_data, "MAX_BYTES", 5)
    with pytest.raises(ValueError, match=r"such as w\.txt, pass 5 bytes"):
        loaded(lab, '(HERE / "w.txt").read_text()')


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plugin_as_windows_saves_it_is_the_same_plugin(lab, encoding):
    clean = Project().plugins
    lab.plugin.write_text(lab.plugin.read_text(), encoding=encoding, newline="\r\n")
    assert Project().plugins == clean


def test_an_unmarked_encoding_is_not_guessed(lab):
    lab.plugin.write_bytes("\n\n# é".encode("cp1252"))
    assert "line 3 is not valid text; save the file as UTF-8" in lab("plan", code=1)


def test_a_renamed_plugin_takes_over_its_ids(lab):
    lab("plan")
    lab.plugin.rename("renamed.py")
    lab.edit("my_de.py", "renamed.py", lab.params)
    lab("plan")
    assert "my_de" not in sys.modules
