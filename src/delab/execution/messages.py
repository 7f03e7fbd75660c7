"""What a runner and a worker say to each other, as one line of JSON each.

`delab equate` talks to the workers of older revisions, so keys are added and never changed.
"""

from typing import Any, NotRequired, TypedDict


class Setup(TypedDict):
    """Where a worker finds the user's code. It loads that anew when any of this changes."""

    root: str
    cwd: str
    files: list[str]
    fingerprint: str
    copy: NotRequired[str]  # a folder that stands for the runner's whole disk


class Request(TypedDict):
    job: dict[str, Any]  # the fields of a `Job`
    setup: Setup
    plugins: dict[str, str]  # empty; the first releases' workers ask for it
    stamp_only: NotRequired[bool]
    run_limit: NotRequired[float | None]


class Reply(TypedDict, total=False):
    """A `failure`, or else the method's identity and the stamp; and unless the request was
    `stamp_only`, the `seconds` and the keys of a `job.Result`."""

    failure: str
    method: str
    method_code: str
    problem_code: str
    machine: str
    seconds: float
