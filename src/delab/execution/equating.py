"""`delab equate`: showing by replays that edited code behaves as the old did.

An edited part of delab is tied to its version again, which serves every project. Runs that are
stale for another reason, such as an edited plugin, are kept one cell at a time.
"""

import shutil
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from delab.algorithms.methods import resolve
from delab.algorithms.variant import Variant
from delab.execution.replaying import Replayer
from delab.execution.runner import stamp_of
from delab.paths import shipped
from delab.problems import is_built_in_suite, suite
from delab.store.cell import Cell
from delab.store.folder import Store
from delab.store.identity import anonymous, identity, stacked_methods
from delab.store.index import Batch, RunIndex
from delab.store.job import Job
from delab.store.parts import FIRST, GENERATION, LOOP, PLUGINS, Tie, function_part, write_ties
from delab.store.sampling import Finding, Replay, blamed, covering, in_turn
from delab.store.versions import Stamp, as_text, as_versions
from delab.studies.project import Project

SECOND_LOOK = 8  # runs of each method and problem that seem untouched by an edit of another
_PLAIN, _PROBES = "de/rand/1/bin", "probe"  # a method, and the suite of probes.py


@dataclass
class Equated:
    findings: list[Finding] = field(default_factory=list)
    renewed: list[str] = field(default_factory=list)  # parts, here and below
    raised: list[str] = field(default_factory=list)
    unproven: list[str] = field(default_factory=list)


def renew_parts(
    project: Project, revision: str | None, workers: int, seconds: float, changed: bool
) -> Equated:
    """With `changed`, an edited part that is not shown to behave as before gets a new version."""
    parts = project.parts
    if not (edited := set(parts.edited())):
        return Equated()

    def suspects(replay: Replay) -> set[Hashable]:
        return {part for side in replay.cell.stamp for part in as_versions(side) if part in edited}

    def traits(replay: Replay) -> set[Hashable]:
        cell, job = replay.cell, replay.cell.job
        problem = cell.problem if function_part(job.suite, job.function) in edited else job.suite
        return {(cell.method, job.dim), problem, job.start, job.max_evals, job.detail}

    # A tie serves every store, so those within reach all have their say. But any other project
    # than delab's own ties only the parts that it uses, which keeps its sample small.
    ours, own = shipped() / "data" / "runs", project.store.folder.resolve()
    further = {ours, project.root / "data" / "runs", project.root / "build" / "runs"}
    index = project.index(*map(Store, sorted({each.resolve() for each in further} - {own})))
    waiting = _waiting(project, index)
    wanted: set[Hashable] = set(edited)
    if own != ours.resolve():
        used = (suspects(Replay(cell)) for cell, _ in _waiting(project, project.index()))
        wanted = (wanted & {LOOP, GENERATION, PLUGINS}).union(*used)
        waiting = [(cell, batch) for cell, batch in waiting if suspects(Replay(cell)) <= wanted]

    with ExitStack() as stack:
        replayer = Replayer(project, revision, workers, stack)
        findings = replayer.compare(covering(in_turn(waiting, index), traits, seconds), index)
        lacking = wanted - _shown(findings) - blamed(findings, suspects)
        if lacking and replayer.has_old_delab():
            findings += _probe(project, lacking, replayer, index)

    guilty = blamed(findings, suspects)
    if guilty - parts.functions.keys():  # an algorithm differs, so a user's might
        guilty |= {LOOP, GENERATION}
    new = wanted - parts.ties.keys() - set().union(*(suspects(Replay(c)) for c, _ in waiting))
    proven = (_shown(findings) | new) - guilty
    done, ties = Equated(findings), dict(parts.ties)
    for part in filter(wanted.__contains__, parts.names):
        version = int(ties[part].version if part in ties else FIRST) + (part not in proven)
        if part in proven or changed:
            ties[part] = Tie(str(version), parts.source(part))
        (done.renewed if part in proven else done.raised if changed else done.unproven).append(part)
    if done.renewed or done.raised:
        _keep_runs_of_the_edit(project, index, ties)
        write_ties({part: ties[part] for part in parts.names if part in ties} | ties)
    return done


def _waiting(project: Project, index: RunIndex) -> list[tuple[Cell, Batch]]:
    """The stale runs that would be current if every edited part were tied again."""
    return [
        (cell, batch)
        for cell in project.stored_cells(index)
        for batch in index.batches(cell)
        if not index.serves(cell, batch, cell.stamp)
        and index.serves(cell, batch, _as_tied(project, cell.stamp))
    ]


def _as_tied(project: Project, stamp: Stamp) -> Stamp:
    """The stamp as it would be if no edit to our parts had changed their behaviour."""
    ties, first = project.parts.ties, Tie(FIRST, "")
    sides = (
        {k: ties.get(k, first).version if v[:1] == "~" else v for k, v in as_versions(side).items()}
        for side in stamp
    )
    return Stamp(*map(as_text, sides))


def _shown(findings: list[Finding]) -> set[Hashable]:
    """The parts that came out the same: a benchmark function must have in each dimension."""
    found: set[Hashable] = set()
    same = [finding.replay.cell for finding in findings if finding.verdict == "same"]
    problems = {(cell.job.suite, cell.job.function, cell.job.dim) for cell in same}
    for cell in same:
        found |= {LOOP, *as_versions(cell.stamp.method_code)}
        found |= {PLUGINS} & as_versions(cell.stamp.problem_code).keys()
        job = cell.job
        if (function := function_part(job.suite, job.function)) in as_versions(cell.stamp[1]):
            dims = suite(job.suite).dims or (job.dim,)
            if all((job.suite, job.function, dim) in problems for dim in dims):
                found.add(function)
        if job.suite != _PROBES and issubclass(resolve(job.method).core, Variant):
            found.add(GENERATION)
    return found


def _probe(
    project: Project, lacking: set[Hashable], replayer: Replayer, index: RunIndex
) -> list[Finding]:
    findings = replayer.compare(list(_probes(project, lacking)), index)
    if PLUGINS in lacking:
        with TemporaryDirectory() as folder:
            plugin = str(Path(folder, "delab_probes.py"))
            shutil.copy(Path(__file__).with_name("probes.py"), plugin)
            findings += replayer.compare(_plugin_probes(project), index, plugin)
    return [finding for finding in findings if finding.verdict != "cannot tell"]


def _probes(project: Project, lacking: set[Hashable]) -> Iterator[Replay]:
    """Short runs for the parts, and the dimensions of functions, that no stored run has."""

    def probe(name: str, suite_name: str, function: int | str, dim: int, evals: int) -> Replay:
        method, job = resolve(name), Job(name, {}, suite_name, function, dim, evals, None, 0)
        stamp = project.behaviour.stamp(method, job)
        return Replay(Cell(identity(method, dim), job, 1, stamp, algorithm=name))

    for part, (name, function) in project.parts.functions.items():
        if part in lacking and is_built_in_suite(name):
            for dim in suite(name).dims_of(function):
                yield probe(_PLAIN, name, function, dim, 1_000)
    wanted = {each for part, each in project.parts.classes.items() if part in lacking}
    for method in stacked_methods() if wanted else ():
        if wanted & set(method.parts):
            wanted -= set(method.parts)
            yield from (probe(method.name, "cec2017", 10, dim, 10_000 * dim) for dim in (10, 30))


def _plugin_probes(project: Project) -> list[Replay]:
    stamp = project.behaviour.handling()
    names = ["probe-variant", "acm-cpi-probe-variant", "probe-function"]
    jobs = [Job(name, {}, _PROBES, "bowl", 4, 2_000, None, 0) for name in names]
    return [Replay(Cell(job.method, job, 1, stamp, algorithm=job.method)) for job in jobs]


def _keep_runs_of_the_edit(project: Project, index: RunIndex, ties: dict[str, Tie]) -> None:
    """Runs that the edited source made name its hash, which the next edit takes from the tie."""
    stamps = (s for column in ("method_code", "problem_code") for s in index.runs[column].unique())
    named = {pair for stamp in stamps for pair in as_versions(stamp.as_py()).items()}
    rows = [(part, f"~{tie.source}", tie.version) for part, tie in ties.items()]
    project.store.add_equivalences([row for row in rows if row[:2] in named])


def keep_cells(
    project: Project, revision: str | None, workers: int, seconds: float, known: list[Finding]
) -> list[Finding]:
    """Replay the stale cells that params.yaml asks for. `known` findings are not made again."""
    index = project.index()

    def suspects(replay: Replay) -> set[Hashable]:
        assert replay.batch
        cell, then = replay.cell, index.stamps(replay.cell, replay.batch)[0]
        sides = zip([anonymous(cell.method), cell.problem], then, cell.stamp, strict=True)
        return {(name, old) for name, old, new in sides if not index.agrees(old, new, index.root)}

    stale = [
        (cell, batch)
        for cell in project.every_cell()
        if (runs := index.stale(cell).keys())
        for batch in index.batches(cell)
        if runs & set(batch.runs)
    ]
    faults = [f for f in known if f.verdict != "same" and f.replay.batch]
    findings: list[Finding] = []
    if not stale:
        return findings
    replays = in_turn(stale, index)
    with ExitStack() as stack:
        replayer = Replayer(project, revision, workers, stack)

        def innocent() -> list[Replay]:
            guilty, seen = blamed(faults + findings, suspects), {f.replay.row for f in findings}
            cleared = {id(b) for c, b in stale if not suspects(Replay(c, b)) & guilty}
            return [each for each in replays if id(each.batch) in cleared and each.row not in seen]

        findings += replayer.compare(covering(innocent(), suspects, seconds), index)
        wanted = SECOND_LOOK if blamed(faults + findings, suspects) else 0
        looks = Counter(each for f in findings for each in suspects(f.replay))
        covered, further = {id(f.replay.batch) for f in findings}, []
        for each in innocent():
            if id(each.batch) not in covered or min(looks[s] for s in suspects(each)) < wanted:
                covered.add(id(each.batch))
                looks.update(suspects(each))
                further.append(each)
        findings += replayer.compare(further, index)

    guilty = blamed(faults + findings, suspects)
    kept: dict[tuple[str, str], str] = {}
    for replay in (f.replay for f in findings if not suspects(f.replay) & guilty):
        assert replay.batch
        key = replay.cell.name, "\t".join(replay.batch.stamp)
        stamp = "\t".join(stamp_of(replayer.made[replay.row]))
        kept[key] = max(kept.get(key, ""), stamp, key=len)  # the one that names the most files
    project.store.add_equivalences([(*key, new) for key, new in kept.items()])
    return findings
