"""What the pipeline learns from `delab collect`."""

import json


def notebook(file, code):
    file.parent.mkdir(exist_ok=True)
    cell = {"cell_type": "code", "source": code, "metadata": {}}
    file.write_text(json.dumps({"cells": [cell]}))


def test_a_study_depends_on_its_own_notebook_its_runs_and_what_it_opens(lab):
    def changed():
        lab("run")
        lab("collect")
        now = {file.stem: file.read_text() for file in (lab.root / "data/inputs").iterdir()}
        names = sorted(name for name in now if now[name] != before.get(name))
        before.update(now)
        return "".join(names)

    def declare(runs_of_a):
        study = {"runs": 1, "experiments": {"e": lab.experiment(methods=["jade"], functions=[1])}}
        lab.declare_all(a=study | {"runs": runs_of_a}, b=study, c=study)

    before, notebooks = {}, lab.root / "notebooks"
    declare(1)
    assert (changed(), changed()) == ("abc", "")
    notebook(notebooks / "b.ipynb", "import delab\ndelab.load_runs('a')")
    assert changed() == "b"
    declare(2)
    assert changed() == "ab"
    lab.edit("0.9 * run", "0.8 * run")
    assert changed() == "b"
    (notebooks / "shared.py").write_text("ALPHA = 0.01")
    assert changed() == "abc"


def test_a_study_that_dvc_would_drop_is_refused_in_the_pipeline_only(lab, monkeypatch):
    lab.edit("  s:", "  2024:", lab.params)
    assert "2024" in lab("plan --check", code=1)
    monkeypatch.setenv("DVC_STAGE", "run")
    assert 'write its name as "2024"' in lab("run", code=1)
    lab.edit("2024:", '"2024":', lab.params)
    lab("run")
