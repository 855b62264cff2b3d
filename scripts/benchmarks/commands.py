"""Whole commands, each in a new process, as a user meets them."""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import irfmatch
from benchmarks.measure import agree, duration, peak_megabytes, seconds, versus


def rows(quick: bool) -> Iterator[str]:
    # pip has done this for statsmodels. A checkout lacks it under PYTHONDONTWRITEBYTECODE.
    for package in ("irfcore", "dsge", "var", "montecarlo", "irfmatch"):
        compileall.compile_dir(Path(irfmatch.__file__).parents[1] / package, quiet=2)
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))}

        def python(*arguments: str) -> None:
            command = [sys.executable, *arguments]
            subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)

        run = partial(python, "-m", "irfmatch", "run", "acel")
        if quick:
            environment = dict(os.environ)  # with the kernels that are already compiled
            taken = seconds(partial(run, "--interval", "sandwich"), repeats=1, warm=False)
            yield f"`irfmatch run acel --interval sandwich`: {duration(taken)}"
            return
        first = seconds(run, repeats=1, warm=False)
        short = seconds(partial(run, "--interval", "sandwich"), repeats=5)
        theirs = seconds(partial(python, "-c", "import statsmodels.tsa.api"), repeats=5)
        whole = seconds(run, repeats=3, warm=False)
        for work, taken, target in (
            ("the first `irfmatch run acel`, compiling", first, 8),
            ("`irfmatch run acel --interval sandwich`", short, 3.5),
            ("`irfmatch run acel`", whole, 3),
        ):
            peer = "importing statsmodels.tsa.api"
            yield versus(work, taken, peer, theirs, f"{target}x its time")
        yield f"  its bootstrap intervals add {duration(whole - short)}"
        alone = seconds(partial(run, "--jobs", "1", "--out", "alone"), repeats=1, warm=False)
        yield f"  with --jobs 1: {duration(alone)}"
        ours, other = (
            np.loadtxt(Path(folder, out, "draws.csv"), delimiter=",", skiprows=1)
            for out in ("acel-results", "alone")
        )
        yield agree("the refits on one core and on all", np.abs(ours - other).max(), 0)
        yield f"the largest process so far: {peak_megabytes(children=True):.0f} MB (target: 1 GB)"
        for arguments in (("-m", "irfmatch", "--help"), ("-c", "import irfmatch")):
            taken = duration(seconds(partial(python, *arguments)))
            yield f"`python {' '.join(arguments)}`: {taken} (target: 0.3 s)"
