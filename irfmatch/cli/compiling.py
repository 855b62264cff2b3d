"""On the first run, a second core compiles the solver's kernels while this one does the VAR's."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
from numba.core import event

from dsge import parse_model
from dsge.solver.responses import propagate_changes
from irfcore.forks import Aside
from irfcore.kernels import awaits_caching
from irfmatch.problem.steps import bounded_step

_MODEL = """var x y; varexo e; parameters a; a = 0.5;
model(linear); x = a*x(-1) + e; y = a*y(+1) + x; end; shocks; var e = 1; end;"""


@contextmanager
def compiling_the_solver_aside() -> Iterator[None]:
    """The kernels reach this process through numba's cache on disk."""
    if not awaits_caching(propagate_changes):
        yield
        return
    with closing(Aside(_use_the_solver)) as aside:

        class Waiter(event.Listener):
            def on_start(self, started: Any) -> None:
                if started.data["dispatcher"].py_func.__module__.startswith("dsge.solver"):
                    aside.join()

            def on_end(self, ended: Any) -> None:
                pass

        with event.install_listener("numba:compile", Waiter()):
            if aside.is_running:  # The copy has more to do, so this need not come after it.
                one = np.ones(1)
                bounded_step(one, one, np.eye(1), -one, one)
            yield


def _use_the_solver() -> None:
    parse_model(_MODEL).response_function(["a"]).with_jacobian(np.array([0.5]))
