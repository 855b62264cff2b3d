"""The data as the filter sees them, after the options of the file's `estimation` command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dsge.errors import ModelError, check
from dsge.likelihood.kalman import KalmanFilter
from dsge.likelihood.observations import observations
from dsge.likelihood.start import Start
from dsge.model import Model
from dsge.solver.state_space import StateSpace

_MOST_PERIODS = 10**9


@dataclass(frozen=True, eq=False)
class Sample:
    """`table` begins at row `first_obs` of the data. `notes` say how it was made from them."""

    model: Model
    table: pd.DataFrame
    start: Start
    presample: int
    first_obs: int
    prefilter: bool
    notes: tuple[str, ...]

    def aligned(self, space: StateSpace) -> StateSpace:
        """The space, whose first variables are the observables, with this sample's means."""
        if not self.prefilter and space.trend is None:
            return space
        trend = 0 * space.mean if space.trend is None else space.trend
        mean = space.mean + trend * (self.first_obs - 1)
        if self.prefilter:
            periods, count = self.table.shape
            middle = trend[:count] * (periods + 1) / 2
            mean[:count] = np.nanmean(self.table.to_numpy(), axis=0) - middle
        return replace(space, mean=mean)

    def filter(self, space: StateSpace, data: np.ndarray) -> KalmanFilter:
        return KalmanFilter(space, data, self.start, self.presample)

    def settings(self) -> dict[str, Any]:
        """What the likelihood depends on, besides the model and the table."""
        chosen = {"lik_init": int(self.start), "first_obs": self.first_obs}
        unusual = {name: value for name, value in chosen.items() if value != 1}
        return {"presample": self.presample, **unusual} | (
            {"prefilter": True} if self.prefilter else {}
        )


def select_sample(
    model: Model, data: pd.DataFrame, observed: Sequence[str] | None = None, presample: int = 0
) -> Sample:
    """Treat `data` as Dynare treats its datafile. A `presample` of zero leaves it to the file."""
    command = model.source.command
    given = command.options if command and command.kind == "estimation" else None
    options = _Options(given or {}, f"{command.place}: " if command else "")
    first_obs, nobs = options.count("first_obs", 1) or 1, options.count("nobs", 1)
    if isinstance(data, pd.DataFrame) and (first_obs > 1 or nobs):
        data = options.window(data, first_obs, nobs)
    table = observations(model, data, observed)
    if options.flag("loglinear") and not model.source.loglinear:
        model = model.with_source(replace(model.source, loglinear=True))
    if given is not None and model.source.loglinear and not options.flag("logdata"):
        table = options.logs(table)
    if prefilter := options.flag("prefilter"):
        options.done.append("each series' sample mean is used as its steady state (prefilter)")
    if not check.count("presample", presample, 0, len(table) - 1):
        presample = options.count("presample", 0, len(table) - 1) or 0
    start = options.start()
    return Sample(model, table, start, int(presample), first_obs, prefilter, options.notes())


class _Options:
    """The command's options, checked as they are read, and what they have led to."""

    def __init__(self, values: Mapping[str, Any], place: str) -> None:
        self._values, self._place = values, place
        self.done: list[str] = []
        self._departures: list[str] = []

    def notes(self) -> tuple[str, ...]:
        done = [f"As the estimation options ask, {'; '.join(self.done)}."] if self.done else []
        return (*done, *(self._place + text for text in self._departures))

    def count(self, name: str, least: int, most: int = _MOST_PERIODS) -> int | None:
        value = self._values.get(name)
        if isinstance(value, tuple) and value:
            if value[1:]:
                self._departures.append(
                    f"{name} asks for {len(value)} estimations. Only the last is run, with "
                    f"{name}={value[-1]}."
                )
            value = value[-1]
        return None if value is None else check.count(self._place + name, value, least, most)

    def flag(self, name: str) -> bool:
        value = self._values.get(name, False)
        if value not in (0, 1):
            raise ModelError(f"{self._place}{name} must be 0 or 1, not {value!r}.")
        return bool(value)

    def window(self, data: pd.DataFrame, first_obs: int, nobs: int | None) -> pd.DataFrame:
        last = first_obs + nobs - 1 if nobs else max(len(data), first_obs)
        if last > len(data):
            raise ModelError(
                f"{self._place}first_obs and nobs ask for the data up to row {last}, but there are "
                f"only {len(data)} rows. Give all the rows of the data file, or change these "
                "options: under [likelihood] in a study, or with model.with_estimation_options()."
            )
        if last - first_obs + 1 < len(data):
            self.done.append(f"only rows {first_obs} to {last} of the {len(data)} are used")
        return data.iloc[first_obs - 1 : last]

    def logs(self, table: pd.DataFrame) -> pd.DataFrame:
        if (table <= 0).any(axis=None):
            row, column = np.argwhere(table.to_numpy() <= 0)[0]
            raise ModelError(
                f"{self._place}loglinear takes the log of the data, but '{table.columns[column]}' "
                f"is {table.iloc[row, column]:g} at {table.index[row]}. If the data are already in "
                "logs, add the option logdata."
            )
        self.done.append("the data are logged (loglinear)")
        return table.apply(np.log)

    def start(self) -> Start:
        number = self.count("lik_init", 1, 5) or 1
        if self.flag("diffuse_filter") or self._values.get("kalman_algo") in (3, 4):
            if number == Start.WIDE:
                raise ModelError(
                    f"{self._place}lik_init=2 contradicts the diffuse filter. Remove one of the "
                    "two options."
                )
            return Start.DIFFUSE
        if number == 5:
            self._departures.append(
                "lik_init=5 approximates the diffuse filter. The exact one is used in its place, "
                "so the log likelihood is not Dynare's."
            )
            return Start.DIFFUSE
        return Start(number)
