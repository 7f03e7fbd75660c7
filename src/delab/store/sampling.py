"""Which stored runs `delab equate` replays, and what their outcomes show."""

import random
from collections.abc import Callable, Hashable, Iterable
from typing import Literal, NamedTuple

from delab.store.cell import Cell
from delab.store.index import Batch, RunIndex

MAX_FURTHER = 2_000  # runs beyond those that coverage needs
SOLVED = 1e-8

Verdict = Literal["same", "differs", "fails", "cannot tell"]


class Replay(NamedTuple):
    """A stored run to make again. Without a batch, a run that only the old code can vouch for."""

    cell: Cell
    batch: Batch | None = None
    run: int = 1
    row: int = -1


class Finding(NamedTuple):
    replay: Replay
    verdict: Verdict
    detail: str = ""


Traits = Callable[[Replay], set[Hashable]]


def in_turn(batches: Iterable[tuple[Cell, Batch]], index: RunIndex) -> list[Replay]:
    """A random run of each batch, then a second of each, and so on. Within a turn the quick ones
    tend to lead, but not those that reach the optimum, which would hide a late difference."""
    chance, errors = random.Random(0), index.runs["error"].to_numpy()
    keyed = []
    for cell, batch in batches:
        pairs = chance.sample(list(zip(batch.runs, batch.rows, strict=True)), len(batch.rows))
        cost = batch.seconds * chance.uniform(1, 4)
        for turn, (run, row) in enumerate(pairs):
            keyed.append(((turn, abs(errors[row]) < SOLVED, cost), Replay(cell, batch, run, row)))
    return [replay for _, replay in sorted(keyed, key=lambda pair: pair[0])]


def covering(replays: list[Replay], traits: Traits, seconds: float = 0) -> list[Replay]:
    """Enough of them to have every trait, and then more while the CPU time lasts."""
    firsts = {id(replay.batch): replay for replay in reversed(replays)}
    leading = [(r, traits(r)) for r in replays if firsts[id(r.batch)] is r]
    covered: set[Hashable] = set()
    chosen = {}
    for at_least in (2, 1):
        for replay, has in leading:
            if len(has - covered) >= at_least:
                covered |= has
                chosen[replay.row] = replay
    seconds -= sum(replay.batch.seconds for replay in chosen.values() if replay.batch)
    most = len(chosen) + MAX_FURTHER
    for replay in replays:
        if replay.batch and replay.batch.seconds <= seconds and replay.row not in chosen:
            chosen[replay.row] = replay
            seconds -= replay.batch.seconds
        if len(chosen) == most:
            break
    return list(chosen.values())


def blamed(findings: Iterable[Finding], suspects: Traits) -> set[Hashable]:
    """The suspects of each run that is not the same, unless one of them explains it: it is the
    only suspect of another such run."""
    groups = [suspects(finding.replay) for finding in findings if finding.verdict != "same"]
    certain: set[Hashable] = set().union(*(each for each in groups if len(each) == 1))
    return certain.union(*(each for each in groups if not each & certain))
