"""`delab.analysis.evidence`, for copies of the summary notebook of an earlier release."""

from delab.replication.evidence import *  # noqa: F403
