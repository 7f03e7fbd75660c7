import itertools
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from delab.problems import suite
from delab.studies.limits import spread_functions, spread_values
from delab.studies.project import Project, Scope

REPOSITORY = Path(__file__).parents[2]
CLEAN = """\
seed: 1  # é
studies:
  s:
    runs: 3
    experiments:
      e:
        methods: [jade]
        options: {np: 50}
        suites: [cec2013]
        functions: [1]
        dims: [10]
        max_evals: 300000
"""


def cells_of(lab, content):
    lab.params.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [(c.key, c.algorithm, c.settings, c.runs, c.job.detail) for c in Project().cells()]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        b"\xfe\xff" + CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("runs: ", "runs:\N{NO-BREAK SPACE}"),
        CLEAN.replace("300000", "3e5"),
        CLEAN.replace("300000", "300_000"),
        CLEAN.replace("300000", "'300000'"),
        CLEAN.replace("jade", "JADE").replace("cec", "CEC").replace("[1]", "[F1]"),
        CLEAN.replace("[", "").replace("]", ""),
        CLEAN.replace("runs: 3", "runs: &n 3") + "        runs: *n\n        detail: no\n",
        CLEAN.replace("{np: 50}", "{<<: {np: 50}}"),
        CLEAN.replace("np: 50", "NP: 50"),
        CLEAN.replace("np: 50}", "np: 9}\n        options_for: {JADE: {NP: 50}}"),
        CLEAN + "        options_for:\n        grid:\n    limit:\nplugins:\n",
        *(
            CLEAN.replace("300000", typed)
            for typed in ["30000*D", "3e4 * d", "D*30_000", "30000D", "30000×D", "300000.0"]
        ),
    ],
    ids=itertools.count(),
)
def test_a_file_as_people_save_it_equals_the_clean_one(lab, content):
    assert cells_of(lab, content) == cells_of(lab, CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "methods",
            "methds",
            "studies.s.experiments.e: unknown key 'methds'; did you mean 'methods'",
        ),
        ("seed", "sead", "did you mean 'seed'"),
        ("jade", "jadee", "unknown method 'jadee'; did you mean 'jade"),
        ("np: 50", "npp: 50", "no option 'npp'; did you mean 'np'"),
        ("np: 50", "np: 2", "population of at least"),
        ("np: 50", "np: [50]", "options.np: expected a single number or word"),
        ("options: {np: 50}", "options_for: {jde: {np: 50}}", "did you mean 'jade'"),
        ("options: {np: 50}", "grid: {p: []}", "grid.p: expected at least one value"),
        ("options: {np: 50}", "grid: {p: [0.1, 0.1]}", "0.1 is listed twice"),
        ("options: {np: 50}", "start: [3, 2]", "low < high"),
        ("options: {np: 50}", "start: [90, 110]", "outside the bounds"),
        ("[jade]", "[jade, JADE]", "jade is listed twice"),
        ("[jade]", "['jade[p=0.2]']\n        grid: {p: [0.1]}", "fixes p"),
        ("[jade]", "[jade[np=50]]", "needs quotes"),
        ("[jade]", "[cpi-cpi-jade]", "cannot work"),
        ("cec2013", "cec2031", "unknown suite 'cec2031'; did you mean"),
        ("[1]", "[29]", "unknown cec2013 function 29"),
        ("[10]", "[20]", "10 or 30 or 50 or 100, not 20"),
        ("[10]", "[1000000000]", "from 1 to 1,000"),
        ("        dims: [10]\n", "", "'dims' is missing"),
        ("    runs: 3\n", "", "'runs' is missing"),
        ("runs: 3", "runs: 3\n    runs: 4", 'line 5: found duplicate key "runs"'),
        ("runs: 3", "runs: 2.5", "runs: expected a whole number"),
        ("runs: 3", "runs: true", "runs: expected a whole number"),
        ("300000", "300,000", "expected a whole number"),
        ("300000", "300.000", "max_evals: 300.000 is ambiguous; write 300000 or 300"),
        ("300000", "'300.000'", "max_evals: 300.000 is ambiguous"),
        ("300000", "30.000*D", "max_evals: 30.000 is ambiguous"),
        ("300000", "300 000", "write numbers as in 300000"),
        ("300000", "1e9*D", "max_evals: expected a whole number from 1 to 1,000,000,000"),
        ("np: 50", "NP: 50.000", "np: 50.000 is ambiguous"),
        ("np: 50", "np: 50,000", "line 8: np: 50,000 would be read as two values"),
        ("np: 50", "p: 0,5", "line 8: p: 0,5 would be read as two values"),
        ("options: {np: 50}", "grid: {np: [500, 10,000]}", "np: 10,000 would be read as two"),
        ("options: {np: 50}", "grid: {np: [1,500, 2,250]}", "np: 1,500 would be read as two"),
        ("options: {np: 50}", "grid: {p: [0,1, 0,2]}", "p: 0,1 would be read as two"),
        ("np: 50", "repair: ", "options.repair: it has no value"),
        ("np: 50", "np:50", "options.np:50: it has no value"),
        ("options: {np: 50}", "options_for: {jade: {repair: ~}}", "jade.repair: it has no value"),
        ("options: {np: 50}", "grid: {repair: [clip, null]}", "grid.repair: it has no value"),
        ("[1]", "", "functions: expected a whole number from 1 to 1,000, found nothing"),
        ("300000", "", "max_evals: expected a whole number"),
        ("np: 50", "np: 50, NP: 60", "options: 'NP' and 'np' differ only in case"),
        ("options: {np: 50}", "grid: {p: 0.1, P: 0.2}", "grid: 'P' and 'p' differ only"),
        ("options: {np: 50}", "options_for: {jade: {}, JADE: {}}", "'JADE' and 'jade' differ"),
        ("np: 50", "<<: {p: 0.1}, np: 50, np: 60", 'line 8: found duplicate key "np"'),
        ("[1]", "3-1", "functions: the range 3-1 runs backwards"),
        ("[1]", "[1-3, 3]", "functions: 3 is listed twice"),
        ("[1]", "1-99999999999", "functions: expected a whole number"),
        ("[1]", "20-30", "unknown cec2013 function 29"),
        ("[1]", "&loop [*loop]", "line 10: with its aliases written out"),
        pytest.param("[1]", "[" * 600, "nested too deeply", id="deep"),
        ("seed: 1", "run_limit: 10", "run_limit: expected a time such as 90s"),
        ("300000", ".nan", "expected a whole number"),
        ("300000", "10", "less than the first population"),
        ("    runs", "\truns", "indented with spaces"),
        ("  s:", "  ../s:", "'../s' cannot be a name"),
        ("  s:", "  Summary:", "'Summary' cannot be a study's name"),
        ("seed: 1", "plugins: lost.py", "there is no file lost.py"),
        (CLEAN, "", "'studies' is missing"),
        (CLEAN, "- 1", "expected `key: value` pairs"),
    ],
)
def test_a_fault_is_named_before_any_work(lab, old, new, message):
    lab.params.write_text(CLEAN.replace(old, new), encoding="utf-8")
    text = lab("run", code=1)
    last = text.splitlines()[-1]
    assert last.startswith("delab: error: params.yaml: ") and message in last
    assert not lab.store.files()


@pytest.mark.parametrize(("encoding", "cause"), [("cp1252", "line 1"), ("utf-16-le", "")])
def test_an_unmarked_encoding_is_not_guessed(lab, encoding, cause):
    with pytest.raises(ValueError, match=f"{cause}.*UTF-8"):
        cells_of(lab, CLEAN.encode(encoding))


@pytest.mark.parametrize(
    "typed",
    ["[F1-F3, 17..20]", "[1 - 3, f17–20]", "[1,2,3, 17,18,19,20]", "[1-1, 2...3, F17..F20]"],
)
def test_a_range_holds_both_its_ends(lab, typed):
    lab.params.write_text(CLEAN.replace("[1]", typed), encoding="utf-8")
    assert [cell.job.function for cell in Project().cells()] == [1, 2, 3, 17, 18, 19, 20]


def test_a_budget_may_grow_with_the_dimension(lab):
    lab.declare(methods="jade", functions=1, dims=[10, 50], max_evals="2000*D")
    assert [cell.job.max_evals for cell in Project().cells()] == [20_000, 100_000]


def test_numbers_that_only_look_grouped_keep_their_values(lab):
    grid = "grid: {np: [50,100], archive_rate: [1.000, 2.600]}"
    cells = cells_of(lab, CLEAN.replace("options: {np: 50}", grid))
    settings = [json.loads(cell[2]) for cell in cells]
    found = [(each["np"], each["archive_rate"]) for each in settings]
    assert found == [(50, 1), (50, 2.6), (100, 1), (100, 2.6)]


@pytest.mark.parametrize("names", ["".join(each) for each in itertools.product("pP", repeat=3)])
def test_the_grid_wins_however_an_option_is_capitalised(lab, names):
    shared, own, varied = names
    layers = {"options": {shared: 0.1}, "options_for": {"jade": {own: 0.3}}}
    lab.declare(methods="jade", functions=1, grid={varied: [0.5, 0.9]}, **layers)
    assert [json.loads(cell.settings)["p"] for cell in Project().cells()] == [0.5, 0.9]


@pytest.mark.parametrize("form", ["{{<<: [{}]}}", "[{}]"])
def test_aliases_that_multiply_are_refused_without_being_expanded(lab, form):
    levels = [f"a{n}: &a{n} " + form.format(", ".join([f"*a{n - 1}"] * 9)) for n in range(1, 30)]
    with pytest.raises(ValueError, match=r"line \d: with its aliases written out"):
        cells_of(lab, "\n".join(["a0: &a0 {k: 1}", *levels, CLEAN]))


def test_a_grid_of_millions_is_refused_without_being_expanded(lab):
    axis = [i / 1000 for i in range(1000)]
    lab.declare(methods="jade", grid={"p": axis, "c": axis, "archive_rate": axis})
    assert "2,000,000,000 cells" in lab("plan", code=1)


def test_the_more_specific_option_wins(lab):
    lab.declare(
        methods=["jde", "jade", "cpi-jade", "ep-jade", "spi-jade[np=44]"],
        options={"np": 11},
        options_for={"cpi-jade": {"np": 33}, "jade": {"np": 22}},
        functions=1,
    )
    assert [json.loads(cell.settings)["np"] for cell in Project().cells()] == [11, 22, 33, 22, 44]


def test_a_limit_cuts_the_protocol_and_says_so(lab):
    limit = {"runs": 2, "functions": 4, "grid": 3, "budget": 0.02}
    grid = {"p": [0.01, 0.05, 0.1, 0.2, 0.4]}
    lab.declare({"limit": limit}, methods="jade", functions=None, max_evals=None, grid=grid)
    project = Project()
    cells = project.cells()
    assert [c.algorithm for c in cells[:3]] == ["jade[p=0.01]", "jade[p=0.05]", "jade[p=0.4]"]
    assert (len(cells), cells[0].runs, cells[0].job.max_evals) == (12, 2, 2000)
    cuts = "2 of 3 runs, 4 of 28 functions, 3 of 5 grid points, 2% of the budget"
    assert {str(cell.scale) for cell in cells} == {cuts}
    full = project.cells(Scope(full=True))
    assert (len(full), full[0].job.max_evals, str(full[0].scale)) == (140, 100_000, "")
    assert str(project.cells(Scope(full=True, runs=1))[0].scale) == "1 of 3 runs"


def test_limited_functions_cover_the_classes():
    family = suite("cec2014")
    assert len({family.kind(function) for function in spread_functions(family, 4)}) == 4


@given(st.lists(st.integers(), min_size=3, max_size=12, unique=True), st.integers(3, 12), st.data())
def test_a_limited_axis_keeps_its_ends_and_the_default(values, count, data):
    default = data.draw(st.sampled_from(values))
    kept = spread_values(tuple(values), count, default)
    assert len(kept) == min(count, len(values))
    assert {min(values), max(values), default} <= set(kept)
    assert set(kept) <= set(spread_values(tuple(values), count + 1, default))


@pytest.mark.parametrize(
    ("study", "table", "count"),
    [("cpide", 9, 4 * 28), ("cobide", 9, 5 * 8), ("deep", 6, 3 * 4), ("acmde", 5, 4 * 30)],
)
def test_a_table_selects_the_cells_that_it_prints(study, table, count):
    cells = Project(REPOSITORY / "params.yaml").cells(Scope((study,), table, full=True))
    printed = {(cell.algorithm, cell.problem) for cell in cells}
    assert len(printed) == count


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan ss", "unknown study 'ss'; did you mean 's'"),
        ("plan s/ee", "unknown experiment 'ee'"),
        ("plan s --table 1", "s has no table 1"),
        ("plan --params lost.yaml", "there is no file lost.yaml"),
    ],
)
def test_a_wrong_selection_is_named(lab, line, message):
    assert message in lab(line, code=1)
