"""Samples from a fitted VAR, alone or beside a model."""

from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from montecarlo.errors import MonteCarloError, check
from montecarlo.processes.model import BURN_IN, Disturbances, ModelProcess, Observables, Shocks
from montecarlo.processes.process import Process
from var import SVAR, TRENDS, simulate_var
from var.methods import Fitted, generating_var, require_fitted

if TYPE_CHECKING:
    from dsge import Model

DAMPED_ROOT = 0.98


class VarProcess(Process):
    """Samples from a fitted VAR, whose residuals are resampled with replacement.

    Each sample starts with the first rows of the VAR's data. Any external instruments follow the
    variables, and are resampled together with the residuals. The true responses are the VAR's.

    Parameters
    ----------
    svar
        The fitted VAR. If you give `Projections`, a VAR is fitted to their series, with the same
        lags and the same shock.

    Attributes
    ----------
    svar
        The VAR that generates the samples.

    Raises
    ------
    MonteCarloError
        If `svar` is neither an `SVAR` nor `Projections`.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.VarProcess(svar)
    VarProcess of output, inflation, interest_rate; shocks: monetary
    """

    def __init__(self, svar: Fitted) -> None:
        require_fitted(svar, MonteCarloError)
        svar = generating_var(svar)
        self.svar = svar
        self.variables = tuple(svar.estimator.columns)
        self.shocks = svar.shocks
        self.warnings = svar.warnings
        self._innovations = _innovations(svar, without=())
        terms = svar.estimator.deterministic.columns(len(svar.sample), svar.lags)
        self._term_weights = np.linalg.lstsq(terms, svar.innovations[0])[0]

    def samples(self, count: int, periods: int, rng: np.random.Generator) -> np.ndarray:
        svar, lags, n = self.svar, self.svar.lags, len(self.svar.variables)
        self._check_size(count, check.count("periods", periods, lags + 1))
        terms = svar.estimator.deterministic.columns(periods, lags)
        # Trends are measured in fractions of the sample; their slope per period must stay.
        powers = np.arange(TRENDS.index(svar.trend))
        terms[:, powers] *= (periods / len(svar.sample)) ** powers
        rows = rng.integers(len(self._innovations), size=(count, periods - lags))
        innovations = self._innovations[rows] + terms @ self._term_weights
        samples = np.empty((count, periods, len(self.variables)))
        samples[:, :lags] = start = svar.sample[:lags]
        samples[:, lags:, :n] = simulate_var(svar.coefficients, innovations, initial=start[:, :n])
        samples[:, lags:, n:] = svar.sample[lags:, n:][rows]
        return samples

    def _responses(self, horizon: int) -> np.ndarray:
        impulses = np.zeros((len(self.shocks), horizon, len(self.svar.variables)))
        impulses[:, 0] = self.svar.impact[:, : len(self.shocks)].T
        return simulate_var(self.svar.coefficients, impulses).swapaxes(0, 1)


class ModelPlusVarProcess(ModelProcess):
    """Samples from a model for the shocks it shares with a VAR, and from the VAR for the rest.

    Use this process if the model has fewer shocks than the VAR has variables. As in Altig,
    Christiano, Eichenbaum and Linde (2005, Appendix A), a sample is

        Y = Y_model + Y_other

    Y_model is the model, driven by Gaussian draws of the shared shocks. Y_other is the fitted VAR
    without its deterministic terms, driven by its other shocks, which are resampled. It replaces
    the model's remaining shocks and measurement errors.

    Any external instruments follow the variables. They are resampled together with the other
    shocks, and depend on the model's shocks as they depend on the VAR's in the data.

    Parameters
    ----------
    model
        The model, at the true values of its parameters.
    svar
        The fitted VAR, or `Projections` as in `VarProcess`.
    observables
        Formulas for the VAR's variables that the model does not have, as in `ModelProcess`.
    shocks
        The shared shocks, as a list or as a map from the VAR's name to the model's. By default,
        they are the identified shocks whose names the model has too.
    damped_root
        The largest root of Y_other if that of the VAR is one or more, so that the samples do not
        explode. Lag l is then scaled by (damped_root / root)^l, with a warning.
    burn_in
        The number of periods that are simulated and then discarded.

    Raises
    ------
    MonteCarloError
        If the model and the VAR share no shock, the model lacks a variable of the VAR, or
        `damped_root` is not between 0 and 1.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.ModelPlusVarProcess(irfmatch.load_model("nk"), svar)
    ModelPlusVarProcess of output, inflation, interest_rate; shocks: monetary
    """

    def __init__(
        self,
        model: "Model",
        svar: Fitted,
        *,
        observables: Observables | None = None,
        shocks: Shocks | None = None,
        damped_root: float = DAMPED_ROOT,
        burn_in: int = BURN_IN,
    ) -> None:
        require_fitted(svar, MonteCarloError)
        svar = generating_var(svar)
        if not isinstance(damped_root, float) or not 0 < damped_root < 1:
            raise MonteCarloError(f"damped_root must lie between 0 and 1, not {damped_root!r}.")
        if shocks is None:
            shocks = shared_shocks(svar, model.shocks) if hasattr(model, "shocks") else ()
        super().__init__(
            model, svar.variables, observables=observables, shocks=shocks, burn_in=burn_in
        )
        check.among(self.shocks, svar.shocks, "The VAR identifies no shock")
        self.variables += svar.identification.instrument_names
        self._add_other_shocks(svar, damped_root)

    def _add_other_shocks(self, svar: SVAR, damped_root: float) -> None:
        self._innovations = _innovations(svar, without=self.shocks)
        self._instrument_noise, self._instrument_loadings = _split_instruments(svar, self.shocks)
        self._coefficients = svar.coefficients
        if (root := svar.largest_root) >= 1:
            scale = (damped_root / root) ** np.arange(1, svar.lags + 1)
            self._coefficients = svar.coefficients * scale[:, None, None]
            self.warnings += (
                f"The VAR's largest root is {root:.3f}, so the part of the samples that it "
                f"generates would explode. Lag l was scaled by ({damped_root:g}/{root:.3f})^l; "
                "damped_root changes this.",
            )
        elif damped_root != DAMPED_ROOT:
            self.warnings += ("damped_root has no effect, because the VAR is stable.",)

    def draw(self, count: int, periods: int, rng: np.random.Generator) -> Disturbances:
        self._check_size(count, periods)
        shape = (count, self.burn_in + periods)
        shocks = np.zeros((*shape, len(self.state_space.shocks)))
        shocks[..., self._named] = rng.standard_normal((*shape, len(self._named)))
        rows = rng.integers(len(self._innovations), size=shape)
        other = simulate_var(self._coefficients, self._innovations[rows])[:, -periods:].copy()
        if not self._instrument_noise.size:
            return Disturbances(shocks, other=other)
        signal = shocks[:, -periods:, self._named] @ self._instrument_loadings
        noise = self._instrument_noise[rows[:, -periods:]]
        return Disturbances(shocks, other=other, instruments=signal + noise)


def beside(process: ModelPlusVarProcess, svar: SVAR) -> ModelPlusVarProcess:
    """The same model with this VAR's other shocks, as large as its errors and not its residuals."""
    other, rows = copy(process), len(svar.sample) - svar.lags
    other._add_other_shocks(svar, DAMPED_ROOT)
    regressors = svar.stacked_coefficients.shape[1] + len(svar.estimator.deterministic.names)
    other._innovations *= np.sqrt(rows / (svar.divisor if svar.prior else rows - regressors))
    return other


def model_suffices(process: ModelProcess, svar: SVAR) -> bool:
    """Whether the model alone can generate the VAR's series, without the VAR's other shocks."""
    enough = process.sources_of_noise >= len(svar.variables)
    return enough and not svar.identification.instrument_names


def shared_shocks(svar: Fitted, others: Sequence[str]) -> tuple[str, ...]:
    """The VAR's identified shocks that are among `others`. There must be one."""
    if shared := tuple(name for name in svar.shocks if name in others):
        return shared
    raise MonteCarloError(
        f"The VAR's shocks ({', '.join(svar.shocks)}) share no name with the simulated ones "
        f"({', '.join(others)}). Pair them with shocks={{'{svar.shocks[0]}': 'name in the model'}}."
    )


def _innovations(svar: SVAR, without: Sequence[str]) -> np.ndarray:
    """The VAR's residuals, centred, less the part due to some shocks: (period, variable)."""
    shocks = svar.structural_shocks.to_numpy()
    kept = np.ones(len(svar.variables), dtype=bool)
    kept[[svar.shocks.index(name) for name in without]] = False
    return (shocks - shocks.mean(axis=0))[:, kept] @ svar.impact[:, kept].T


def _split_instruments(svar: SVAR, shocks: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """The instruments less their regression on `shocks`, and its slopes (shock, instrument)."""
    instruments = svar.sample[svar.lags :, len(svar.variables) :]
    every, noise = svar.structural_shocks, instruments.copy()
    slopes = np.zeros((len(shocks), instruments.shape[1]))
    for column, series in enumerate(instruments.T):
        known = np.isfinite(series)
        # In a part of the sample the shocks are correlated, which must not reach the instrument.
        others = [] if known.all() else [name for name in every if name not in shocks]
        regressors = every[[*shocks, *others]].to_numpy()
        centred = regressors[known] - regressors[known].mean(axis=0)
        found = np.linalg.lstsq(centred, series[known])[0]
        slopes[:, column] = found[: len(shocks)]
        noise[:, column] -= regressors @ found
    return noise, slopes
