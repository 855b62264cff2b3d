import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies as st

from irfcore.files import write_atomically
from montecarlo import MonteCarloError, checkpoint, replicate
from tests.montecarlo.tasks import assert_same, draw, wait_until
from tests.support import ROOT

SETTINGS = {"model": {"rho": 0.9, "missing": float("nan")}, "data": np.arange(3.0)}

LONG_RUN = """
import sys
from montecarlo import replicate
from montecarlo import workers
from tests.montecarlo.tasks import slow_draw
workers.WORTH_WORKERS_SECONDS = 0
replicate(slow_draw, 100_000, jobs=2, checkpoint=sys.argv[1], settings={})
"""


def run(folder, replications=40, **options):
    return replicate(draw, replications, checkpoint=folder, **{"settings": SETTINGS, **options})


@pytest.mark.parametrize("replications", [15, 40, 70])
def test_a_run_can_be_repeated_shortened_or_extended(tmp_path, replications):
    run(tmp_path)
    again = run(tmp_path, replications)
    assert again.resumed == min(replications, 40)
    assert_same(again, replicate(draw, replications))


@pytest.mark.parametrize("how", ["kill", "interrupt"])
def test_a_stopped_process_resumes_to_the_numbers_of_an_unbroken_run(tmp_path, how):
    if how == "interrupt" and sys.platform == "win32":
        pytest.skip("Windows cannot send Ctrl-C to one process")
    command = [sys.executable, "-c", LONG_RUN, tmp_path]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE) as process:
        try:
            wait_until(lambda: len(list(tmp_path.glob("batch-*"))) >= 8)
            process.kill() if how == "kill" else process.send_signal(signal.SIGINT)
            # The pipe closes only once the workers have gone too.
            process.communicate(timeout=60)
        finally:
            process.kill()

    def same_task_without_the_wait(index, seed):
        return {**draw(index, seed), "process": 0}

    resumed = replicate(same_task_without_the_wait, 2000, jobs=1, checkpoint=tmp_path, settings={})
    assert 8 <= resumed.resumed < 2000
    assert_same(resumed, replicate(draw, 2000))


@given(place=st.floats(0, 0.999), cut=st.booleans())
def test_damage_anywhere_in_a_batch_changes_no_number(place, cut):
    with tempfile.TemporaryDirectory() as folder:
        unbroken = run(folder)
        path = max(Path(folder).glob("batch-*"))
        content = bytearray(path.read_bytes())
        content[int(place * len(content))] ^= 0xFF
        path.write_bytes(content[: int(place * len(content))] if cut else content)
        assert_same(run(folder), unbroken)
        assert run(folder).resumed == 40


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"seed": np.random.SeedSequence(0).spawn(1)[0]}, "seed was 0"),
        ({"settings": {**SETTINGS, "model": {"rho": 0.5}}}, "model.rho was 0.9 and is now 0.5"),
        ({"settings": {**SETTINGS, "data": np.ones(3)}}, "data was"),
    ],
)
def test_other_settings_are_refused_and_nothing_is_lost(tmp_path, change, message):
    run(tmp_path)
    with pytest.raises(MonteCarloError, match=message):
        run(tmp_path, **change)
    assert run(tmp_path).resumed == 40


def test_a_later_format_is_refused(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FORMAT", 99)
        run(tmp_path)
    with pytest.raises(MonteCarloError, match="has format 99"):
        run(tmp_path)


def test_unusable_checkpoints_are_explained(tmp_path):
    with pytest.raises(MonteCarloError, match="needs `settings`"):
        run(tmp_path, settings=None)
    with pytest.raises(MonteCarloError, match="include a function"):
        run(tmp_path, settings={"task": draw})
    (tmp_path / "file").touch()
    with pytest.raises(MonteCarloError, match="cannot be written"):
        run(tmp_path / "file")


def test_discarding_spares_other_files(tmp_path):
    run(tmp_path / "cell")
    (tmp_path / "notes.txt").touch()
    with checkpoint.restarting(tmp_path):
        pass
    assert [path.name for path in tmp_path.rglob("*.*")] == ["notes.txt"]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "new" / "table.csv"
    write_atomically(path, "é\n")

    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(OSError, match="table.csv"):
        write_atomically(path, b"other")
    assert path.read_bytes() == "é\n".encode()
    assert list(path.parent.iterdir()) == [path]
