"""Whole commands, each in a new process, as a user meets them."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import duration, peak_megabytes, seconds, versus


def rows(quick: bool) -> Iterator[str]:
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
        yield f"the first `irfmatch run acel`, compiling: {duration(first)} (target: 45 s)"
        short = seconds(partial(run, "--interval", "sandwich"), repeats=5)
        theirs = seconds(partial(python, "-c", "import statsmodels.tsa.api"), repeats=5)
        work = "`irfmatch run acel --interval sandwich`"
        yield versus(work, short, "importing statsmodels.tsa.api", theirs, "3.5x its time")
        whole = seconds(run, repeats=3, warm=False)
        yield f"`irfmatch run acel`: {duration(whole)} (target: 10 s, and 15 s for intervals)"
        yield f"  its bootstrap intervals add {duration(whole - short)}"
        yield f"the largest process so far: {peak_megabytes(children=True):.0f} MB (target: 1 GB)"
        for arguments in (("-m", "irfmatch", "--help"), ("-c", "import irfmatch")):
            taken = duration(seconds(partial(python, *arguments)))
            yield f"`python {' '.join(arguments)}`: {taken} (target: 0.3 s)"
