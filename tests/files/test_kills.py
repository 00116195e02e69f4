"""A process that is killed outright loses no file, and little work."""

import signal
import subprocess
import sys

import pytest

import qgwidgets as qg

posix = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs SIGKILL")
QUIET = {"progress": False}

# Each child kills itself at a chosen moment, so that the tests do not depend on timing.
DURING_A_SAVE = """
import os, signal, sys
import numpy as np
import qgwidgets as qg

write, written = np.lib.format.write_array, []

def write_then_die(*arguments, **options):
    written.append(write(*arguments, **options))
    if len(written) == 3:
        os.kill(os.getpid(), signal.SIGKILL)

np.lib.format.write_array = write_then_die
qg.save(qg.templates.interval().discretize("uniform", 200_000).function("x"), sys.argv[1])
"""
DURING_A_CONTINUATION = """
import os, signal, sys
import qgwidgets as qg

def die_on_the_second_branch(diagram):
    if len(diagram.branches) == 2 and len(diagram.branches[1]) >= 4:
        os.kill(os.getpid(), signal.SIGKILL)

diagram = qg.load(sys.argv[1])
diagram.listeners.append(die_on_the_second_branch)
with qg.checkpoint(diagram, sys.argv[1], seconds=0):
    diagram.explore(depth=1, progress=False)
"""


def run_until_killed(script, path):
    child = subprocess.run([sys.executable, "-c", script, path], capture_output=True, timeout=120)
    assert child.returncode == -signal.SIGKILL, child.stderr.decode()


def empty_diagram():
    grid = qg.templates.dumbbell().discretize("chebyshev", 16)
    return qg.Diagram(qg.NLS(grid), frequency_range=(-0.3, 0.01), max_angle=10)


@posix
def test_a_kill_during_a_save_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "work.qg"
    qg.save(qg.templates.dumbbell(), path)
    before = path.read_bytes()
    run_until_killed(DURING_A_SAVE, path)
    assert [file.stat().st_size > 1e6 for file in tmp_path.glob(".*.partial")] == [True]
    assert path.read_bytes() == before
    assert qg.load(path) == qg.templates.dumbbell()


@posix
def test_a_continuation_goes_on_after_a_kill(tmp_path):
    path, unbroken = tmp_path / "run.qg", empty_diagram()
    qg.save(unbroken, path)
    run_until_killed(DURING_A_CONTINUATION, path)
    diagram = qg.load(path)
    kept = diagram.branches[1].frequencies.tolist()
    assert not diagram.branches[1].is_finished
    with qg.checkpoint(diagram, path):
        diagram.resume(**QUIET)
    diagram = qg.load(path)
    unbroken.explore(depth=1, **QUIET)
    assert diagram.branches[1].frequencies[: len(kept)].tolist() == kept
    assert len(diagram.branches) == len(unbroken.branches) == 4
    for feature in (
        lambda d: [p.mass for p in d.special_points],
        lambda d: [b.masses[-1] for b in d.branches],
    ):
        assert feature(diagram) == pytest.approx(feature(unbroken), abs=1e-7)


def test_an_interrupted_block_saves_what_it_has(tmp_path):
    diagram = empty_diagram()
    with pytest.raises(KeyboardInterrupt), qg.checkpoint(diagram, tmp_path / "run.qg"):
        next(diagram.iter_from_eigenfunction(0))
        raise KeyboardInterrupt
    assert len(qg.load(tmp_path / "run.qg").branches) == 1
    assert diagram.listeners == []


def test_running_a_script_again_does_not_overwrite_its_checkpoint(tmp_path, example):
    qg.save(example["diagram"], tmp_path / "run.qg")
    fresh = qg.Diagram(example["diagram"].nls)
    with pytest.raises(qg.FileError, match="resume"), qg.checkpoint(fresh, tmp_path / "run.qg"):
        pass
    assert len(qg.load(tmp_path / "run.qg").branches) == 2
