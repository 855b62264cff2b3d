"""How time and allocated memory grow with draws, rows, replications and the model's size."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import irfmatch
from benchmarks.measure import allocated_megabytes, duration, seconds
from benchmarks.montecarlo_studies import simulate


def rows(quick: bool) -> Iterator[str]:
    count = 4 if quick else 1000
    for draws, length in ((count, 171), (10 * count, 171), (count, 1710)):
        work = partial(_noise_var(10, 4, length).responses, 20, draws=draws, jobs=1)
        yield _row(f"10 variables, 4 lags, {length} rows, {draws} draws", work)
    work = partial(_noise_var(30, 12, 2000).responses, 20, draws=count)
    yield _row(f"30 variables, 12 lags, 2000 rows, {count} draws, all cores", work, repeats=1)
    for replications in (count, 10 * count):
        work = partial(simulate, replications, draws=0)
        stored = 8 * replications * 660 / 1e6
        yield _row(f"{replications} VAR replications, storing {stored:.0f} MB", work, repeats=1)
    versions = itertools.count()
    for equations in (8,) if quick else (40, 300, 1000):
        # A new text each time, or the second load would come from a cache.
        def solve(equations: int = equations) -> None:
            irfmatch.parse_model(_countries(equations // 4, next(versions))).solve()

        yield _row(f"loading and solving {equations} equations", solve, repeats=1)


def _row(name: str, work: Callable[[], object], repeats: int = 5) -> str:
    megabytes = allocated_megabytes(work)
    return f"{name}: {duration(seconds(work, repeats=repeats, warm=False))}, {megabytes:.0f} MB"


def _noise_var(variables: int, lags: int, length: int) -> irfmatch.SVAR:
    return irfmatch.fit_svar(np.random.default_rng(0).normal(size=(length, variables)), lags=lags)


def _countries(number: int, version: int) -> str:
    """A ring of nonlinear growth models with spillovers, and a numerical steady state."""
    return f"""
    @#define N = {number}
    parameters alpha beta delta rho;
    alpha = 0.33; beta = 0.99; delta = 0.025; rho = 0.8 + {version}/1000;
    @#for i in 1:N
      var c@{{i}} k@{{i}} y@{{i}} a@{{i}}; varexo e@{{i}};
    @#endfor
    model;
    @#for i in 1:N
      1/c@{{i}} = beta/c@{{i}}(+1)*(alpha*y@{{i}}(+1)/k@{{i}} + 1 - delta);
      y@{{i}} = exp(a@{{i}})*k@{{i}}(-1)^alpha;
      k@{{i}} = y@{{i}} - c@{{i}} + (1 - delta)*k@{{i}}(-1);
      a@{{i}} = rho*a@{{i}}(-1) + 0.1*a@{{mod(i, N) + 1}}(-1) + e@{{i}};
    @#endfor
    end;
    initval;
    @#for i in 1:N
      c@{{i}} = 2; k@{{i}} = 25; y@{{i}} = 3;
    @#endfor
    end;
    shocks;
    @#for i in 1:N
      var e@{{i}}; stderr 0.01;
    @#endfor
    end;
    """
