import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from filelock import FileLock

from delab import files
from delab.store import folder as store
from delab.store.folder import Store

FORMAT_1 = Path(__file__).parent / "format-1"


def test_a_store_of_format_1_still_opens():
    old = Store(FORMAT_1)
    runs = old.read().to_pylist()
    assert [(run["function"], run["run"], run["detail"]) for run in runs] == [
        ("1", 1, False),
        ("11", 1, True),
    ]
    assert runs[0]["error"] == 2.1912017960341344e-05
    assert runs[0]["hits"][:2] == [1726, 3705]
    assert "eigen_success" in runs[1]["diagnostics"]
    assert old.equivalences() == [("cec2013 F1 D=10", "0123456789ab", "ba9876543210")]


def test_a_newer_format_is_refused_and_left_alone(lab):
    lab.store.folder.mkdir(parents=True)
    runs = Store(FORMAT_1).read().replace_schema_metadata({"delab_format": "2"})
    pq.write_table(runs, lab.store.folder / "new.parquet")
    for command in ("run", "prune"):
        assert "store format 2" in lab(command, code=1)
    assert (lab.store.folder / "new.parquet").exists()


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-50], lambda b: b[:90] + bytes([b[90] ^ 1]) + b[91:]]
)
def test_a_damaged_file_is_named_and_only_its_runs_are_recomputed(lab, damage):
    lab("run --runs 1")
    [first] = lab.store.files()
    lab("run")
    expected = lab.results()
    first.write_bytes(damage(first.read_bytes()))
    text = lab("run")
    assert f"{first.name} is damaged" in text and "Computed 4 runs" in text
    assert first.exists() and lab.results().equals(expected)
    content = first.read_bytes()
    assert "Moved 1 damaged" in lab("prune") and "damaged" not in lab("plan")
    assert [file.read_bytes() for file in lab.store.folder.glob("_damaged/*")] == [content]


@pytest.mark.parametrize("name", ["from the cluster.parquet", "{} (1).parquet"])
def test_a_renamed_file_keeps_its_runs(lab, name):
    lab("run")
    [file] = lab.store.files()
    renamed = file.rename(file.with_name(name.format(file.stem)))
    assert "Removed 0 stale, 0 duplicate" in lab("prune") and renamed.exists()
    assert "Computed 0 runs" in lab("run")


def test_the_drafts_of_a_killed_writer_are_removed_and_no_others(lab):
    lab("run")
    with subprocess.Popen([sys.executable, "-c", ""]) as gone:
        pass
    (folder := lab.root / "build" / "tidy").mkdir(parents=True)
    dead, live = (folder / f".other.parquet.{pid}.tmp" for pid in (gone.pid, os.getppid()))
    dead.touch()
    live.touch()
    lab("collect s")
    assert live.exists() and not dead.exists()


def test_waiting_for_the_lock_ends_at_the_time_limit(lab):
    lab.store.folder.mkdir(parents=True)
    with FileLock(lab.store.folder / ".lock"):
        text = lab("run --time-limit 0.2s", code=3)
    assert "Another delab still writes" in text and "0 of 12 are stored" in text


def test_a_full_disk_loses_no_finished_run(lab, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    lab("plan")
    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", full)
        assert re.search(r"No space left.*runs.\w+\.parquet", lab("run --runs 2", code=1))
    assert not lab.store.files() and not list(lab.store.folder.glob("*.tmp"))
    with lab.store._journal.open("a") as journal:
        journal.write('{"method": "a line cut sh')
    assert "Computed 4 runs" in lab("run")
    assert len(lab.store.read()) == 12 and not lab.store._journal.exists()


def test_later_runs_leave_earlier_files_untouched(lab):
    lab("run --runs 1")
    before = {file: file.read_bytes() for file in lab.store.files()}
    lab("run")
    lab("prune")
    assert len(lab.store.files()) == 2
    assert all(file.read_bytes() == content for file, content in before.items())


def test_files_are_cut_by_count_and_by_size(lab, monkeypatch):
    monkeypatch.setattr(store, "MAX_JOURNAL_RUNS", 5)
    lab("run")
    assert sorted(map(len, lab.store.files().values())) == [2, 5, 5]
    other = Store(lab.root / "other")
    [whole] = other.write(lab.store.read())
    monkeypatch.setattr(store, "MAX_FILE_BYTES", whole.stat().st_size - 1)
    assert [len(pq.read_table(file)) for file in other.write(lab.store.read())] == [6, 6]


def test_a_run_takes_few_enough_bytes_for_the_whole_campaign(lab):
    lab.declare({"runs": 51}, methods="jade", functions=[1, 2, 5, 11], max_evals=30_000)
    lab("run")
    [file] = lab.store.files()
    assert file.stat().st_size / (4 * 51) < 60e6 / 320_000


def test_only_prune_removes_runs_and_unused_ones_only_when_asked(lab):
    lab("run")
    lab.edit("0.9", "0.8")
    lab("run")
    for file in FORMAT_1.glob("*.parquet"):
        shutil.copy(file, lab.store.folder)
    expected = lab.results()
    assert "Would remove 6 stale" in lab("prune --dry-run")
    assert len(lab.store.read()) == 20
    lab("prune")
    assert len(lab.store.read()) == 14
    lab("prune --unused")
    assert len(lab.store.read()) == 12 and lab.results().equals(expected)


def test_provenance_names_neither_host_nor_folder(lab):
    lab.git("init")
    lab.git("commit", "--allow-empty", "-m", "start")
    lab("run --runs 1")
    run = lab.store.read().to_pylist()[0]
    assert len(run["commit"]) == 10 and "Numba" in run["machine"]
    assert "/" not in run["machine"] and lab.root.name not in str(run)
