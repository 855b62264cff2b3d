"""The design bias of the built-in studies, beside what long simulated samples give.

Each sample is matched with the weights and bounds of the fit to the data.

    python scripts/design_bias.py [--rows N] [--samples N] [STUDY]...
"""

import argparse

import numpy as np
import pandas as pd

import irfmatch
from irfmatch.estimators.fit import at_estimate
from montecarlo.processes.fitted_var import model_suffices


def checked(name: str, rows: int, samples: int) -> pd.DataFrame:
    study = irfmatch.load_study(name).with_changes({"match": {"interval": "sandwich"}})
    fit, svar = study.run(), study.svar()
    problem, theta = at_estimate(fit)
    cells, link = problem.cells, problem.link
    options = {"observables": link.observables or None, "shocks": link.shocks}
    process = irfmatch.ModelProcess(fit.model, svar.variables, **options)
    if not model_suffices(process, svar):
        process = irfmatch.ModelPlusVarProcess(fit.model, svar, **options)
    found = []
    for seed in range(samples):
        long = svar.refit(process.sample(rows, np.random.default_rng(seed)))
        responses = long.responses(cells.periods, report=cells.target.report, draws=0)
        goal = responses.values.to_numpy()[cells.rows, cells.columns]
        found.append(problem.quantities(problem.solve(theta, target=goal).point))
    bias = fit.analyses["design_bias"]
    print(bias.recoverable.round(3))
    table = bias.table[["value", "limit"]].join(bias.limits.iloc[:, 1:].add_prefix("limit_"))
    errors = np.std(found, axis=0, ddof=1) / np.sqrt(samples)
    return table.assign(simulated=np.mean(found, axis=0), its_error=errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=["nk", "edo", "acel"])
    parser.add_argument("--rows", type=int, default=200_000)
    parser.add_argument("--samples", type=int, default=10)
    given = parser.parse_args()
    for name in given.studies:
        print(name)
        print(checked(name, given.rows, given.samples).round(4).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
