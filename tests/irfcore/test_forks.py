"""Copies of the process. Each case runs in a process of its own, as the command line does."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has copies.")

START = """
import os, subprocess, sys, threading
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from irfcore import forks
here = os.getpid()
"""


def run(code):
    done = subprocess.run([sys.executable, "-c", START + code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_a_copy_needs_leave_and_no_other_thread_or_child():
    code = """
print(forks.possible())
forks.allow()
print(forks.possible())
with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as child:
    print(forks.possible())
    child.communicate(b"\\n")
copy = forks.Copy(forks.possible)
copy.send()
print(forks.possible(), copy.receive())
threading.Thread(target=threading.Event().wait, daemon=True).start()
print(forks.possible())
copy.close()
"""
    assert run(code) == ["False", "True", "False", "True", "False", "False"]


def test_work_is_set_aside_only_with_cores_and_is_done_here_if_its_copy_dies():
    code = """
forks.allow()
for cores in (1, 2):
    forks.use_cores(cores)
    print(forks.Aside(os.getpid).result() == here)
print(forks.Aside(lambda: "here" if os.getpid() == here else os._exit(1)).result())
print([one.result() for one in [forks.Aside(lambda n=n: n) for n in range(9)]] == [*range(9)])
"""
    assert run(code) == ["True", "False", "here", "True"]


def test_wanted_modules_are_imported_while_a_copy_works_and_a_broken_one_loses_nothing():
    code = """
forks.allow()
forks.use_cores(2)
reading, writing = os.pipe()
class Signal:
    def find_spec(self, name, *rest):
        if name == "no_such_module":
            os.write(writing, b"x")
sys.meta_path.append(Signal())
forks.import_while_waiting(["colorsys", "no_such_module"])
print("colorsys" in sys.modules)
print(forks.Aside(lambda: os.read(reading, 1).decode()).result(), "colorsys" in sys.modules)
"""
    assert run(code) == ["False", "x", "True"]


def test_replications_in_copies_give_the_same_numbers_and_report_errors():
    code = """
import time
import numpy as np
from montecarlo import MonteCarloError, replicate
forks.allow()

def task(index, seed, last=lambda: None):
    time.sleep(0.02)
    if index == 7:
        raise ValueError("unlucky")
    if index == 19:
        last()
    return {"draw": np.random.default_rng(seed).random(), "process": os.getpid()}

one, two = (replicate(task, 20, jobs=jobs) for jobs in (1, 2))
print((one.arrays["draw"] == two.arrays["draw"]).all(), two.failures[7])
print(len(set(two.arrays["process"]) - {here}))
for last in (lambda: {}["key"], lambda: os._exit(1)):
    try:
        replicate(lambda index, seed: task(index, seed, last), 20, jobs=2)
    except (KeyError, MonteCarloError) as error:
        print(type(error).__name__)
print(open(f"/proc/self/task/{here}/children").read() or "none")
"""
    assert run(code) == ["True", "unlucky", "2", "KeyError", "MonteCarloError", "none"]
