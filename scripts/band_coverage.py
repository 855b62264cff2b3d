"""How often do 95% bands hold the true response? See docs/explanation/reliability.md."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import click
import numpy as np
import pandas as pd

import var
from montecarlo import replicate

ROWS, BURN_IN, HORIZON, LAGS = 200, 200, 13, 2
IMPACT = np.array([[1.0, 0.0], [0.5, 0.8]])
WEAK_NOISE = 7.0  # for a first-stage F of about 5

# Each process: the first variable's own root, and whether its shocks' volatility clusters.
PROCESSES = {"moderate": (0.5, False), "persistent": (0.95, False), "GARCH": (0.5, True)}


def by_var(data: pd.DataFrame, *, fitting: Any = None, **options: Any) -> var.Responses:
    return var.fit_svar(data[["x", "y"]], lags=LAGS, **fitting or {}).responses(**options)


def by_its_projections(data: pd.DataFrame, **options: Any) -> var.Responses:
    return var.local_projections(var.fit_svar(data[["x", "y"]], lags=LAGS), **options)


def by_proxy(column: str, sized: bool, data: pd.DataFrame, **options: Any) -> var.Responses:
    effect = {"x": ("x", 1.0)} if sized else {}
    scheme = var.ExternalInstrument(instruments=[column], variable="x", unit_effect=effect)
    svar = var.fit_svar(data[["x", "y", column]], lags=LAGS, identification=scheme)
    return svar.responses(**options)


def by_projections(column: str, data: pd.DataFrame, **options: Any) -> var.Responses:
    design = {"impulse": "e"} if column == "e" else {"impulse": "x", "instruments": [column]}
    fit = var.fit_projections(data, lags=LAGS, shock="x", variables=["x", "y"], **design)
    return fit.responses(**options)


MAX_SHARE = var.MaxShare(variable="x", horizon=12, shock="x")
METHODS: dict[str, Callable[..., var.Responses]] = {
    "residual": by_var,
    "wild": partial(by_var, bootstrap="wild"),
    "block": partial(by_var, bootstrap="block"),
    "residual, bias-corrected": partial(by_var, bias_correction=True),
    "local projections": by_its_projections,
    "instrument, block": partial(by_proxy, "z", False),
    "weak instrument, VAR": partial(by_proxy, "weak", True),
    "projections on the observed shock": partial(by_projections, "e"),
    "LP-IV": partial(by_projections, "z"),
    "weak instrument, LP-IV": partial(by_projections, "weak"),
    "max-share": partial(by_var, fitting={"identification": MAX_SHARE}),
    "Minnesota prior": partial(by_var, fitting={"prior": var.Minnesota()}),
    "residual, by quarter": partial(by_var, period="quarter"),
}
ROWS_SHOWN = [
    *(("residual", band) for band in var.BANDS),
    ("residual, bias-corrected", "percentile"),
    ("residual, bias-corrected", "sup-t"),
    ("wild", "symmetric"),
    ("block", "symmetric"),
    ("local projections", "symmetric"),
    ("local projections", "hall"),
    ("instrument, block", "symmetric"),
    ("weak instrument, VAR", "symmetric"),
    ("weak instrument, VAR", "anderson-rubin"),
    ("projections on the observed shock", "symmetric"),
    ("projections on the observed shock", "sup-t"),
    ("LP-IV", "symmetric"),
    ("LP-IV", "anderson-rubin"),
    ("weak instrument, LP-IV", "symmetric"),
    ("weak instrument, LP-IV", "anderson-rubin"),
    ("max-share", "symmetric"),
    ("Minnesota prior", "percentile"),
    ("residual, by quarter", "symmetric"),
]


def draw_shocks(garch: bool, rng: np.random.Generator) -> np.ndarray:
    shocks, variance = rng.standard_normal((BURN_IN + ROWS, 2)), np.ones(2)
    for row in shocks if garch else ():
        row *= np.sqrt(variance)
        variance = 0.05 + 0.15 * row**2 + 0.8 * variance
    return shocks


def covered(
    process: str, rows: list[tuple[str, str]], draws: int, index: int, seed: np.random.SeedSequence
) -> dict[str, np.ndarray]:
    """For each row of the table: does the band of y's response to x's shock hold the truth?"""
    root, garch = PROCESSES[process]
    slopes, rng = np.array([[[root, 0.0], [0.5, 0.5]]]), np.random.default_rng(seed)
    path = [(np.linalg.matrix_power(slopes[0], h) @ IMPACT)[1, 0] for h in range(3 * HORIZON)]
    shocks = draw_shocks(garch, rng)
    data = pd.DataFrame(var.simulate_var(slopes, shocks @ IMPACT.T)[BURN_IN:], columns=["x", "y"])
    data["e"] = shocks[BURN_IN:, 0]
    data["z"] = data["e"] + rng.standard_normal(ROWS)
    data["weak"] = data["e"] + WEAK_NOISE * rng.standard_normal(ROWS)
    data.index = pd.period_range("2000-01", periods=ROWS, freq="M")
    results = {
        name: METHODS[name](data, horizon=HORIZON, draws=draws, seed=seed, jobs=1)
        for name in dict(rows)
    }
    hits = []
    for method, band in rows:
        banded = results[method].with_band(band)
        truth = np.reshape(path, (-1, banded.origin.step)).mean(axis=1)[:HORIZON]
        assert banded.lower is not None and banded.upper is not None
        inside = (banded.lower["x", "y"] <= truth) & (banded.upper["x", "y"] >= truth)
        hits.append([inside[0], inside[4], inside[12], inside.all()])
    return {"hits": np.array(hits, dtype=float)}


@click.command(help=__doc__)
@click.option("--replications", default=500, show_default=True)
@click.option("--draws", default=299, show_default=True)
@click.option("--seed", default=0, show_default=True)
@click.option("--jobs", type=int)
@click.option("--methods", default="", help="Only those that match this regular expression.")
def main(replications: int, draws: int, seed: int, jobs: int | None, methods: str) -> None:
    rows, columns = [row for row in ROWS_SHOWN if re.search(methods, row[0])], []
    for process in PROCESSES:
        done = replicate(partial(covered, process, rows, draws), replications, seed=seed, jobs=jobs)
        click.echo(f"{process}: {len(done.failures)} of {replications} samples failed.", err=True)
        percent = 100 * done.arrays["hits"].mean(axis=0)
        columns.append([" / ".join(f"{cell:.0f}" for cell in row) for row in percent])
    click.echo("Percent covered at horizons 0 / 4 / 12 / all of 0 to 12 at once.\n")
    click.echo(f"| Method | Band | {' | '.join(PROCESSES)} |\n{'|---' * (2 + len(PROCESSES))}|")
    for labels, *cells in zip(rows, *columns, strict=True):
        click.echo(f"| {' | '.join([*labels, *cells])} |")


if __name__ == "__main__":
    main()
