from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, settings

# The first example of a property may compile kernels, so none is timed.
settings.register_profile(
    "delab",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("delab")

# These start processes, execute notebooks, or make long runs. `make check` leaves them out, and
# any other test with the mark `slow` or with a whole study.
SLOW = (
    "notebooks/", "upgrade/", "algorithms/test_published_speeds", "algorithms/test_comparators.py",
    "algorithms/test_lsrtde", "analysis/test_any_study", "analysis/test_execution",
    "analysis/test_ideas", "analysis/test_released", "analysis/test_summary",
    "analysis/test_synthesis", "studies/test_cluster", "studies/test_own", "studies/test_plugins",
    "studies/test_processes", "studies/test_replay", "studies/test_running",
    "studies/test_versions", "test_how_to", "test_inventory", "test_jit", "test_makefile",
    "test_minimize", "test_packaging", "test_readme", "test_repro", "test_site",
)  # fmt: skip


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make check`")


def pytest_itemcollected(item):
    file = item.path.relative_to(Path(__file__).parent).as_posix()
    if file.startswith(SLOW) or "full_study" in item.fixturenames:
        item.add_marker("slow")


@pytest.fixture(scope="session")
def full_study():
    """`full_study(name)` is a study of params.yaml with its notebook's items and findings."""
    from delab.reporting.cells import Notebook  # slow to import, and few tests need it

    def run(name):
        study = Notebook(name, Path(__file__).parents[1] / "params.yaml").run_all(findings=True)
        if not study.is_full:
            pytest.skip("the prose describes the full protocol")
        return study

    return run


@pytest.fixture(scope="session")
def tells_the_summarys_verdict():
    """Asserts that a paper's notebook opens with its rows of papers.csv and claims.csv."""
    import pandas as pd

    from delab.replication.assessment import NAMES

    def check(study):
        folder, told = Path(__file__).parents[1] / "reports/summary", study.conclusion()
        assert "Left out" not in told
        n = pd.read_csv(folder / "papers.csv", index_col="paper").loc[study.name]
        share = f"{n['replicated'] / n['differences']:.1%} of {n['differences']:.0f} differences"
        assert f"{share} replicate, against a ceiling of {n['ceiling']:.0%}" in told
        claims, columns = pd.read_csv(folder / "claims.csv"), ["rival", "wins", "losses", "verdict"]
        claims = claims[claims["paper"] == NAMES[study.name]]
        assert study.assessment().claims[columns].values.tolist() == claims[columns].values.tolist()
        for claim in claims.query("verdict != 'confirmed'").itertuples():
            assert f"{claim.wins} to {claim.losses})" in told

    return check


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    """Ids and prefixes that a test registers end with it."""
    from delab.algorithms import catalogue
    from delab.plugins import registration

    monkeypatch.setattr(registration, "_OWNERS", {})
    with patch.dict(catalogue.METHODS), patch.dict(catalogue.PREFIXES):
        yield
