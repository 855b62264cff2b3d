"""A sticky-information model, from its text to its responses, against Dynare.

Dynare makes over 11,000 states of 150 lagged expectations, which is beyond a benchmark. So it gets
the same file with 40 of them, and then all 150 rewritten by hand as a recursion. Its time is
Octave's CPU time, which leaves out the preprocessor.
"""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import dsge
from benchmarks import octave
from benchmarks.measure import agree, duration, seconds, versus

FILE = Path(__file__).with_name("sticky_information.mod")


def _responses(text: str) -> np.ndarray:
    model = dsge.parse_model(text)
    model.solve()
    return model.responses(40).to_numpy().reshape(40, len(model.shocks), -1)


def rows(quick: bool) -> Iterator[str]:
    for lags, by_hand in ((20, 0),) if quick else ((40, 0), (150, 1)):
        text = FILE.read_text(encoding="utf-8").replace("lags = 150", f"lags = {lags}")
        ours = seconds(partial(_responses, text), repeats=1 if quick else 3)
        work = f"{lags} lagged expectations: load, solve, responses"
        if quick or not octave.available():
            yield f"{work}: {duration(ours)}; {octave.MISSING}"
            continue
        theirs = text.replace("by_hand = 0", f"by_hand = {by_hand}")
        peer = octave.run(theirs, "responses.m", {"horizon": 40.0})
        name = f"Dynare{', rewritten by hand' * by_hand}, with {peer['size']:.0f} variables"
        yield versus(work, ours, name, peer["seconds"], "no slower")
        found = _responses(text)
        gaps = found - peer["responses"][:, :, : found.shape[2]]
        yield agree("responses", np.abs(gaps).max(), 1e-9)
        if by_hand:
            code = "import sys, dsge; m = dsge.load_model(sys.argv[1]); m.solve(); m.responses()"
            fresh = partial(subprocess.run, [sys.executable, "-c", code, FILE], check=True)
            ours = seconds(fresh, repeats=3, warm=False)
            yield versus(
                "the same with Python's start and imports", ours, name, peer["seconds"], "none"
            )
