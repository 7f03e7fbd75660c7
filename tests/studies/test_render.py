"""`delab render` on a real store."""


def test_an_item_needs_only_the_runs_of_its_own_experiment(lab):
    both = {
        name: lab.experiment(methods=["my-guess"], functions=[f])
        for name, f in [("a", 1), ("b", 11)]
    }
    lab.declare_all(s={"runs": 3, "limit": {"runs": 2}, "experiments": both})
    lab("run s/a")
    lab("render s table_a_cec2013_10d --output a.md")
    assert "Reduced run: 2 of 3 runs." in (lab.root / "a.md").read_text("utf-8")
    for item in ["table_b_cec2013_10d", "all"]:
        assert "missing or stale, the first in s/b" in lab(f"render s {item}", code=1)
