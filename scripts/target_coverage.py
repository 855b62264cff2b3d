"""Does each kind of target recover the truth? See docs/explanation/reliability.md."""

from functools import partial

import click
import numpy as np
import pandas as pd

import irfmatch
from irfmatch import fit_projections, fit_svar

ROWS, HORIZON, DRAWS = 240, 8, 99
MODEL = irfmatch.parse_model(
    """
    var y x m; varexo e u; parameters rho link; rho = 0.7; link = 0.5;
    model(linear); m = e; y = rho*y(-1) + e; x = link*y + 0.5*x(-1) + u; end;
    shocks; var e; stderr 1; var u; stderr 1; end;
    """
)
NAMED = {"shock": "e", "variables": ["y", "x"], "lags": 2}
UNIT = {"e": ("y", 1.0)}
FIRST = irfmatch.Recursive(shocks={"e": "y"})
PROXY = irfmatch.ExternalInstrument(instruments=["z"], variable="y", shock="e", unit_effect=UNIT)
SHARE = irfmatch.MaxShare(variable="y", horizon=8, shock="e")
PRIOR = irfmatch.Minnesota(persistence=0.5)
SIZED = irfmatch.Recursive(shocks={"e": "y"}, unit_effect=UNIT)
FITS = {
    "Recursive VAR": lambda data: fit_svar(data[["y", "x"]], lags=2, identification=FIRST),
    "Projections on the observed shock": partial(fit_projections, impulse="m", **NAMED),
    "LP-IV": partial(fit_projections, impulse="y", instruments=["z"], **NAMED),
    "Proxy VAR": lambda data: fit_svar(data[["y", "x", "z"]], lags=2, identification=PROXY),
    "Max-share": lambda data: fit_svar(data[["y", "x"]], lags=2, identification=SHARE),
    "Minnesota prior, 12 lags": lambda data: fit_svar(
        data[["y", "x"]], lags=12, identification=FIRST, prior=PRIOR
    ),
    "VAR by quarter": lambda data: fit_svar(data[["y"]], lags=2, identification=SIZED),
}


def estimates(name: str, index: int, seed: np.random.SeedSequence) -> dict[str, np.ndarray]:
    sampling, noise = seed.spawn(2)
    data = MODEL.simulate(ROWS, seed=sampling)
    data["z"] = data["m"] + np.random.default_rng(noise).standard_normal(ROWS)
    data.index = pd.period_range("2000-01", periods=ROWS, freq="M")
    # The quarterly means of a monthly autoregression's responses decay at the cube of its root.
    quarterly = name.endswith("quarter")
    truth = {"rho": 0.7**3} if quarterly else {"rho": 0.7, "link": 0.5}
    options = {"period": "quarter" if quarterly else None, "seed": seed, "jobs": 1}
    target = FITS[name](data).responses(HORIZON, draws=DRAWS, **options)
    found = irfmatch.match(MODEL, target, list(truth), starts=1, refits=DRAWS, jobs=1).estimates
    true = pd.Series(truth)
    hits = (found["lower"] <= true) & (true <= found["upper"])
    return {"error": (found["estimate"] - true).to_numpy(), "hits": hits.to_numpy()}


@click.command(help=__doc__)
@click.option("--replications", default=100, show_default=True)
@click.option("--jobs", type=int)
def main(replications: int, jobs: int | None) -> None:
    click.echo("| Target | Bias | RMSE | Percent covered | Failures |\n|---|---|---|---|---|")
    for name in FITS:
        done = irfmatch.replicate(partial(estimates, name), replications, jobs=jobs)
        errors, hits = done.arrays["error"], done.arrays["hits"]
        figures = errors.mean(axis=0), (errors**2).mean(axis=0) ** 0.5, 100 * hits.mean(axis=0)
        cells = [
            " / ".join(f"{x:.{digits}f}" for x in row)
            for row, digits in zip(figures, (3, 3, 0), strict=True)
        ]
        click.echo(f"| {name} | {' | '.join(cells)} | {len(done.failures)} |")


if __name__ == "__main__":
    main()
