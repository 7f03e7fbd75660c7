"""Conclusions in words."""

import pytest

from delab.analysis.findings import support


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (0.5, 0.4, "Our runs support the paper's direction."),
        (0.2, 0.4, "Our runs support the paper's direction."),
        (0.04, 0.38, "Our runs support the paper's direction, with under half its lead."),
        (0.0, 0.4, "Our runs do not support the paper's direction."),
        (-0.3, 0.1, "Our runs do not support the paper's direction."),
        (-0.3, -0.1, "Our runs support the paper's direction."),
    ],
)
def test_a_narrow_lead_is_not_passed_off_as_the_papers(ours, theirs, expected):
    assert support(ours, theirs) == expected
