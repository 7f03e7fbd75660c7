from pathlib import Path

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
