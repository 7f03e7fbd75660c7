"""The findings of the README and the summary, held to the committed reports."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from delab.replication.assessment import NAMES

ROOT = Path(__file__).parents[1]


def shown(notebook):
    outputs = (o for c in json.loads(notebook.read_bytes())["cells"] for o in c.get("outputs", []))
    return " ".join("".join(each.get("data", {}).get("text/markdown", "")) for each in outputs)


PAGES = {name: (ROOT / name).read_text("utf-8") for name in ["README.md", "reports/README.md"]}
PAGES["summary"] = shown(ROOT / "reports/summary/summary.ipynb")
PAGES = {name: " ".join(text.split()) for name, text in PAGES.items()}
README = PAGES["README.md"]


def summary(name):
    return pd.read_csv(ROOT / f"reports/summary/{name}.csv")


def test_the_headline():
    n, metrics = summary("papers").sum(), json.loads((ROOT / "reports/metrics.json").read_bytes())
    assert n["differences"] == len(summary("differences"))
    headline = (
        f"Of the {n['differences']:,} differences that the papers show, {n['replicated']:,} "
        f"replicate ({n['replicated'] / n['differences']:.1%}, against a ceiling of "
        f"{metrics['all']['ceiling']:.0%}) and {n['reversed']} are reversed"
    )
    assert all(headline in page for page in PAGES.values())
    verdicts = summary("claims")["verdict"]
    assert f"{sum(verdicts == 'confirmed')} of {len(verdicts)} comparisons" in README
    assert set(verdicts) == {"confirmed", "inconclusive"}


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("paper", NAMES)
def test_each_verdict_is_that_of_the_two_files(page, paper):
    """The site's front page is made from reports/README.md."""
    row = re.search(rf"\| \[{NAMES[paper]}\][^|]*\|([^|]*)\|([^|]*)\|", PAGES[page])
    n = summary("papers").set_index("paper").loc[paper]
    share = n["replicated"] / n["differences"]
    assert ("**Yes.**" if n["ceiling"] - share <= 0.02 else "**Mostly.**") in row[1]
    numbers = [f"{share:.1%}", f"{n['differences']:.0f}", f"{n['ceiling']:.0%}"]
    assert re.findall(r"\d[\d.]*%|\d+", row[1]) == [*numbers, f"{n['reversed']:.0f}"]

    claims, words = summary("claims").query("paper == @NAMES[@paper]"), row[2].replace("; ", ") (")
    unsure = claims.query("verdict == 'inconclusive'")
    unsure = {f"{each.rival} ({each.wins} to {each.losses})" for each in unsure.itertuples()}
    scored = re.findall(r"\S+ (?:\(reconstruction\) )?\(\d+ to \d+\)", words)
    assert scored and set(scored) <= unsure
    held = claims.query("verdict == 'confirmed'")
    if paper == "acmde":
        counts = held.groupby("claim", sort=False).size()[:4]
        assert re.findall(r"(\d+) of 12", words) == list(map(str, counts))
    else:
        beaten = re.search(r"(?:improves|beats) (.*?)\. ", words)[1]
        assert set(re.split(", | and ", beaten)) <= set(held["rival"])


def test_the_shares_beside_the_headline():
    for share in ["85.1%", "87.8%"]:
        assert share in README and share in PAGES["summary"]
    assert "and 25 are reversed" in README and "and 25 are reversed" in PAGES["summary"]


def test_the_standing_on_cec2022():
    table = pd.read_csv(ROOT / "reports/baselines/table_standing_2022.csv").set_index("label")
    places = {"L-SRTDE": 1, "EDEV": 2, "ACM-SHADE": 5, "JADEEP": 7, "CPI-JADE": 8, "CoBiDE": 9}
    assert len(table) == 9 and table["place"][list(places)].to_dict() == places
    five = table.loc[list(places)[1:]]
    assert (five["worse"] > five["better"]).all()
    assert "first of nine, EDEV second, ACM-SHADE fifth, and JADEEP, CPI-JADE and CoBiDE" in README


def test_the_best_form_of_an_idea():
    def table(name):
        return pd.read_csv(ROOT / f"reports/ideas/table_{name}.csv")

    tried = pd.concat([table("effects"), table("ranking")])
    host, _ = table("confirmation").itertuples()
    assert f"The best of {tried['algorithm'].nunique()} forms" in README
    assert f"no better than jSO (p = {host.p_holm:.2g})" in README
    assert host.algorithm.startswith("jso+ep[alpha_max=0,") and host.outcome != "better"
