"""How the runs lie in the blocks of numbers of a set, which has one for each function or run."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from delab.arrays import Floats
from delab.cautions import ZERO
from delab.errors import DelabError
from delab.exchange.blocks import Axis, Block
from delab.exchange.records import (
    OFFICIAL,
    THOUSANDTHS,
    NoResults,
    Run,
    Stated,
    check_sample,
    rises,
    shares,
)
from delab.problems import Suite

FINALS = "final-errors"


class Member(NamedTuple):
    source: str
    stated: Stated
    block: Block


class Records(NamedTuple):
    """One way to read a block. Without `evals` and `thousandths`, its checkpoints are unknown."""

    errors: Floats  # a run in each row
    evals: Floats | None = None
    thousandths: Floats | None = None
    generations: bool = False
    official: bool = False  # at the suite's own checkpoints
    counts: Floats | None = None  # the evaluations at which each run ended
    refusal: str = ""  # why these are no runs, whatever the user says


def _of_2024(errors: Floats, counts: Floats, suite: Suite) -> Records | None:
    budgets = np.unique(counts[errors[:, -1] > ZERO])
    if len(budgets) > 1:
        return None
    evals = THOUSANDTHS[1000] * budgets[0] // 1000 if len(budgets) else None
    return Records(errors, evals, THOUSANDTHS[1000])


def _of_2022(errors: Floats, counts: Floats, suite: Suite) -> Records | None:
    return Records(errors, official=True, counts=counts) if suite.checkpoints else None


# By their number of errors, the competitions whose last record is a count: the evaluations that
# the run took to the target, or else all.
_COUNTED = {1000: _of_2024, OFFICIAL: _of_2022}
_MISCOUNTED = (
    "record 17 must count the evaluations of each run on CEC2022, with the budget for an unsolved "
    "one. Correct that record, or delete it"
)


def _ends_in_counts(errors: Floats) -> bool:
    last = errors[:, -1]
    whole = (last >= 1) & (last < np.inf) & (last == last.round())
    return bool(np.all(whole & (last != errors[:, -2])))


def _records(errors: Floats, axis: Axis, suite: Suite) -> Records:
    count, labels = errors.shape[1], axis.labels
    if axis.meaning == "generation":
        return Records(errors, generations=True)
    read = count - 1 in _COUNTED and _ends_in_counts(errors) and _COUNTED[count - 1]
    if read and (special := read(errors[:, :-1], errors[:, -1], suite)):
        return special
    official = count == OFFICIAL and suite.checkpoints is not None
    refusal = _MISCOUNTED if count == OFFICIAL + 1 and suite.checkpoints else ""
    if labels is None or np.any(np.diff(labels) <= 0):
        return Records(errors, None, THOUSANDTHS.get(count), official=official, refusal=refusal)
    counted = axis.meaning == "evaluations" and labels[-1] > count and not np.any(labels % 1)
    if counted or labels[-1] > max(100, 10 * count):
        return Records(errors, labels)
    if (thousandths := shares(labels)) is not None:
        return Records(errors, thousandths=thousandths)
    return Records(errors, official=official, refusal=refusal)


def _readings(block: Block, suite: Suite) -> Iterator[tuple[str, Records]]:
    """Those that the shape and the labels allow."""
    matrix, rows, columns = block.numbers, block.rows, block.columns
    for name, view, runs, records in [
        ("runs-in-columns", matrix.T, columns, rows),
        ("runs-in-rows", matrix, rows, columns),
    ]:
        if runs.meaning in ("", "run") and records.meaning != "run":
            yield FINALS if view.shape[1] == 1 else name, _records(view, records, suite)
    cut = len(matrix) if min(matrix.shape) > 1 else 14
    if cut < matrix.size and matrix.size % cut == 0 and cut in THOUSANDTHS:
        yield (
            "run-after-run",
            _records(matrix.reshape(-1, cut), rows if cut == len(matrix) else Axis(), suite),
        )


def _fault(records: Records) -> str:
    """Why these are no runs, unless the user says so."""
    errors = records.errors
    if records.refusal:
        return records.refusal
    if records.counts is not None and min(records.counts) > OFFICIAL + 1 and len(errors) > 1:
        return ""  # the counts leave no doubt, though some entrants' errors rise
    placed = records.evals is not None or records.thousandths is not None or records.official
    if not placed and not records.generations:
        return f"no competition has {errors.shape[1]:,} checkpoints, and no label gives them"
    for run, at in np.argwhere(rises(errors))[:1]:
        before, after = errors[run, at : at + 2]
        return f"the error of run {run + 1} rises from {before:g} to {after:g} at record {at + 2}"
    return ""


def _holds(member: Member) -> str:
    return "{} holds {} × {} numbers".format(member.source, *member.block.numbers.shape)


def _inferred(members: list[Member], readings: list[dict[str, Records]]) -> str:
    """One layout has to fit all files: a single one, such as all zeros, may fit several."""
    shared = list(readings[0])
    for member, reading in zip(members, readings, strict=True):
        if member.block.numbers.shape != members[0].block.numbers.shape:
            raise DelabError(
                f"{_holds(member)}, but {_holds(members[0])}. "
                "If no numbers are missing, say how they lie with the option layout"
            )
        faults = {name: _fault(reading[name]) for name in shared if name in reading}
        if not (shared := [name for name, fault in faults.items() if not fault]):
            causes = "".join(f" As '{name}', {fault}." for name, fault in faults.items())
            raise DelabError(
                f"{_holds(member)} that fit no layout.{causes} Give one as the option layout "
                "to take the last record of each run as its final error"
            )

    def falls(name: str) -> bool:
        return any(np.any(each[name].errors[:, 0] > each[name].errors[:, -1]) for each in readings)

    if not any(rises(member.block.numbers.ravel()).any() for member in members):
        shared = [name for name in shared if name != "run-after-run"] or shared  # none starts anew
    # Identical runs, read across, would be runs that never improve.
    first, *others = list(filter(falls, shared)) or ([FINALS] if FINALS in shared else shared)
    for other in others:
        if any(
            not np.array_equal(r[first].errors[:, -1], r[other].errors[:, -1]) for r in readings
        ):
            raise DelabError(
                f"{_holds(members[0])} whose layout is ambiguous: "
                f"give the option layout as '{first}' or as '{other}'"
            )
    return first


def _check_runs(members: list[Member], layout: str, chosen: list[Records]) -> None:
    """Refuse what fits a layout, but may well be a summary or a curve."""
    source, stated, block = members[0]
    remedy = f"If it holds runs, give the option layout as '{layout}'"
    if block.unlike and len(block.unlike) == len(chosen[0].errors):
        labels = ", ".join(block.unlike[:6])
        raise NoResults(f"{source}: its columns {labels} do not seem to be runs. {remedy}")
    if "run" in (block.rows.meaning, block.columns.meaning):
        return
    if stated.averages and min(block.numbers.shape) == 1:
        raise NoResults(f"{source}: its name or its title speaks of means, not of runs. {remedy}")
    if chosen[0].generations and len(chosen[0].errors) == 1:
        raise NoResults(f"{source} holds one curve over the generations, not runs. {remedy}")
    if layout == FINALS:
        check_sample([each.errors[:, -1] for each in chosen], source, FINALS)


def _one_run(member: Member, layout: str | None, suite: Suite) -> tuple[str, Records]:
    """Of a file whose name gives the number of its run."""
    block = member.block
    if min(block.numbers.shape) > 1:
        raise DelabError(
            f"{_holds(member)}, but its name says that it is one run. Say what the columns are "
            "with the option columns, or what the name means with the option names"
        )
    down = len(block.numbers) > 1
    records = _records(block.numbers.reshape(1, -1), block.rows if down else block.columns, suite)
    name = "runs-in-columns" if down else "runs-in-rows"
    if not layout and rises(records.errors).any():
        fault = _fault(records._replace(generations=True))
        raise DelabError(
            f"{member.source}: {fault}. To allow it, give the option layout as '{name}'"
        )
    return name, records


def runs_of(members: list[Member], layout: str | None, suite: Suite) -> list[Run]:
    for member in members:
        if np.isnan(member.block.numbers).any():
            row, column = np.argwhere(np.isnan(member.block.numbers))[0] + 1
            raise DelabError(f"{member.source} has NaN for an error in row {row}, column {column}")
    if members[0].stated.run is not None:
        chosen = [_one_run(member, layout, suite) for member in members]
    else:
        readings = [dict(_readings(member.block, suite)) for member in members]
        name = layout or _inferred(members, readings)
        chosen = []
        for member, reading in zip(members, readings, strict=True):
            if name not in reading and FINALS not in reading:
                raise DelabError(
                    f"{_holds(member)} that cannot be '{name}' by their shape and labels; the "
                    f"option layout can be {' or '.join(map(repr, reading)) or 'none'}"
                )
            chosen.append((name, reading[name]) if name in reading else (FINALS, reading[FINALS]))
        if not layout:
            _check_runs(members, name, [records for _, records in chosen])
    runs = []
    for (source, stated, block), (name, records) in zip(members, chosen, strict=True):
        if records.refusal:
            raise DelabError(f"{source}: {records.refusal}")
        stated = replace(stated, values=block.values, generations=records.generations)
        for n, trace in enumerate(records.errors):
            count = None if records.counts is None else int(records.counts[n])
            runs.append(Run(source, name, stated, trace, *records[1:3], records.official, count))
    return runs
