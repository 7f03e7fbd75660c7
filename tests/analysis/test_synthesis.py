"""notebooks/synthesis.ipynb: planted results, and its words held to the stored runs."""

from pathlib import Path

import pytest

from delab.reporting.cells import Notebook

PARAMS = Path(__file__).parents[2] / "params.yaml"


def test_a_planted_idea_is_found_and_picked(synthetic):
    def error(algorithm, function, rng):
        ideas = {"acm-": 0.1, "ep-": -1, "cpi-": 1}
        power = sum(size for idea, size in ideas.items() if idea in algorithm)
        return 10 ** (power + ("jade" not in algorithm) + 0.01 * rng.normal())

    runs = synthetic("synthesis", runs=1, functions=12, error=error)
    notebook = Notebook("synthesis", PARAMS, table=runs)
    found = notebook.item("table_effects").data.set_index("term")
    for term, size in {"ACM": 0.1, "EP": -1, "CPI": 1}.items():
        assert found.loc[term, "effect"].tolist() == pytest.approx([size] * 4, abs=0.01)
    assert set(found.index[found["p_holm"] < 0.05]) == {"ACM", "EP", "CPI"}
    assert "another combination: the factorial picks ep-jade" in (
        notebook.item("table_confirmation").caption
    )


@pytest.fixture(scope="module")
def study(full_study):
    return full_study("synthesis")


def test_every_finding_has_its_numbers(study):
    assert "Left out" not in " ".join([study.conclusion(), *study.findings.values()])


def test_the_yardsticks_lead_and_few_combinations_beat_plain_shade(study):
    assert set(study.table("table_ranks").data.index[:2]) == {"jso", "l-shade"}
    assert list(study.table("table_combinations").data.index).index("shade") < 21 / 2


def test_what_each_idea_does(study):
    found = study.table("table_effects").data.set_index(["term", "host"]).sort_index()
    helps = (found["p_holm"] < 0.05) & (found["effect"] < 0)
    assert helps["ACM"].all() and (found.loc["ACM", "effect"] > -0.15).all()
    assert helps["CPI", "DE/rand/1/bin"] and not helps["CPI", "SHADE"]
    assert not helps["EP", "All hosts"]
    classes = study.table("table_effects_by_class").data
    cpi = classes.query("term == 'CPI' and host == 'All hosts'").set_index("kind")
    total = cpi["mean"] * cpi["functions"]
    assert total["unimodal"] < total.sum() / 2 < 0
