"""The Octave process: values travel exactly, and no failure leaves a process behind."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from dsge import ModelError
from dsge.octave import Octave, OctaveError, process

pytestmark = pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")


@pytest.fixture(scope="module")
def octave(tmp_path_factory):
    folder = tmp_path_factory.mktemp("octave") / "it's; a (földer) %s"
    folder.mkdir()
    (folder / "halves.m").write_text(
        "function [a, b] = halves(x)\na = x / 2;\nif x < 0, error('negative'); end\nb = a;\n"
    )
    with Octave(folder) as session:
        yield session


def pid_of(octave):
    return int(octave.call("getpid")[0].item())


def has_ended(pid):
    for _ in range(200):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
        if state.strip()[:1] in (b"", b"Z"):
            return True
        time.sleep(0.05)
    return False


@settings(max_examples=30, deadline=None, derandomize=True)
@given(arrays(float, array_shapes(min_dims=2, max_dims=2, min_side=0)), st.text())
def test_values_come_back_as_they_went(octave, numbers, text):
    octave.put({"s": {"numbers": numbers, "inner": {"text": text}, "cell": [True, 1j], "no": {}}})
    back = octave.get("s", "absent", "exit")
    assert list(back) == ["s"]
    np.testing.assert_array_equal(back["s"]["numbers"], numbers, strict=True)
    assert back["s"]["inner"] == {"text": text} and back["s"]["no"] == {}
    assert [item.item() for item in back["s"]["cell"].flat] == [True, 1j]


def test_scripts_keep_their_variables_and_may_clear_and_print(octave):
    octave.run("clear all; fclose all; clc\nA = reshape(1:12, 2, 3, 2)\nt(2).a = 'x'; f = @sin;")
    octave.run("names = char('a', 'bc'); pause; b = sparse(A(:, :, 2));")
    found = octave.get()
    assert found.keys() == {"A", "t", "f", "names", "b"}
    assert found["A"][1, 2, 0] == 6 and found["b"][0, 1] == 9 and found["f"] is None
    assert found["t"][0, 1] == {"a": "x"} and found["names"].tolist() == [["a "], ["bc"]]


def test_an_error_names_its_place_and_keeps_the_process(octave):
    pid = pid_of(octave)
    assert [half.item() for half in octave.call("halves", 3, outputs=2)] == [1.5, 1.5]
    with pytest.raises(OctaveError, match=r"negative \(halves.m, line 3\)"):
        octave.call("halves", -1)
    for code in ("keyboard", "x = input('?');"):
        with pytest.raises(OctaveError, match="waits for the keyboard"):
            octave.run(code)
    with pytest.raises(OctaveError):
        octave.call("1; exit")
    assert pid_of(octave) == pid


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("exit(3)", "called exit or quit"),
        ("kill(getpid(), 9)", "crashed or was killed"),
        ("while true, end", "did not finish in 1 seconds"),
        ("while true, disp(blanks(9999)), end", "printed more than"),
    ],
)
def test_a_fatal_failure_is_explained_and_ends_the_process(octave, monkeypatch, code, message):
    pid = pid_of(octave)
    monkeypatch.setenv("IRFMATCH_OCTAVE_SECONDS", "1" if "finish" in message else "60")
    monkeypatch.setattr(process, "MOST_OUTPUT", 100_000)
    with pytest.raises(ModelError, match=f"my script .*{message}"):
        octave.run(code, what="my script")
    assert has_ended(pid) and not octave.running


def test_an_interruption_ends_the_process(octave):
    pid = pid_of(octave)
    threading.Timer(0.2, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        octave.run("while true, end")
    assert has_ended(pid)


def test_killing_python_ends_a_busy_octave():
    code = (
        "import os, threading; from dsge.octave import Octave; o = Octave('.');"
        "print(int(o.call('getpid')[0].item()), flush=True);"
        "threading.Timer(0.2, os.kill, (os.getpid(), 9)).start(); o.run('while true, end')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert done.returncode == -9 and has_ended(int(done.stdout))


def test_threads_take_turns(octave):
    with ThreadPoolExecutor(4) as pool:
        halves = pool.map(lambda x: octave.call("halves", x)[0].item(), range(40))
        assert list(halves) == [x / 2 for x in range(40)]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_copies_start_their_own_process(octave):
    pid, copy = pid_of(octave), pickle.loads(pickle.dumps(octave))
    other = pid_of(copy)
    del copy
    assert other != pid and has_ended(other)
    context = multiprocessing.get_context("fork")
    child = context.Process(target=lambda: os._exit(pid_of(octave) == pid))
    child.start()
    child.join()
    assert child.exitcode == 0 and pid_of(octave) == pid


def test_a_missing_octave_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ModelError, match="apt install octave"):
        Octave(tmp_path).run("1;")


@pytest.mark.skipif(not Path("/usr/lib/dynare").is_dir(), reason="needs Dynare")
def test_dynares_functions_are_found(octave):
    octave.run("root = csolve(@(x) x.^2 - 4, 1, [], 1e-12, 50);")
    assert octave.get("root")["root"].item() == pytest.approx(2)
