"""Several targets presented as one. The shock `e` of the target `early` becomes `e[early]`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from irfcore.frames import response_frame
from irfcore.seeds import Seed, describe_seed
from irfmatch.errors import check
from irfmatch.problem.cells import LEVELS, Cells, select_cells
from var import Responses
from var.origin import Origin

_NORMAL_DRAWS = 1004  # the stream for targets that have only a covariance


def own(name: str, target: str) -> str:
    """A shock, parameter or quantity of one target."""
    return f"{name}[{target}]"


@dataclass(frozen=True, eq=False)
class _Origins(Origin):
    targets: Mapping[str, Responses] = field(kw_only=True)

    @property
    def truncates_lags(self) -> bool:
        return any(one.origin.truncates_lags for one in self.targets.values())

    def with_more_lags(self, responses: Any, seed: Seed, jobs: int | None) -> Responses:
        """They share the seed, so that targets of the same dates are again resampled alike."""
        return stack(
            {
                name: one.origin.with_more_lags(one, seed, jobs)
                if one.origin.truncates_lags
                else one
                for name, one in self.targets.items()
            }
        )


def stack(targets: Mapping[str, Responses]) -> Responses:
    """Responses that a target lacks are NaN."""
    parts = list(targets.values())
    shocks = [own(shock, name) for name, one in targets.items() for shock in one.shocks]
    variables = list(dict.fromkeys(name for one in parts for name in one.variables))
    periods = max(one.horizon for one in parts)
    blank = response_frame(np.empty((periods, len(shocks), len(variables))), shocks, variables)

    def side_by_side(arrays: Sequence[Any], *first: int) -> np.ndarray:
        found = np.full((*first, *blank.shape), np.nan)
        for (name, one), array in zip(targets.items(), arrays, strict=True):
            if array is not None:
                found[..., : one.horizon, _columns(name, one, blank)] = array
        return found

    def frame(name: str) -> pd.DataFrame | None:
        frames = [getattr(one, name) for one in parts]
        if all(one is None for one in frames):
            return None
        return pd.DataFrame(side_by_side(frames), blank.index, blank.columns)

    draws, covariance = None, None
    if all(one.draws is not None or one.given_covariance is not None for one in parts):
        if counts := [len(one.draws) for one in parts if one.draws is not None]:
            check.memory("The targets' draws", min(counts) * blank.size, "Ask for fewer.")
            draws = side_by_side(_aligned_draws(targets, min(counts)), min(counts))
        else:
            blocks = [_renamed(one.given_covariance, name) for name, one in targets.items()]
            covariance = pd.concat(blocks).fillna(0.0)
    units = {one.origin.period for one in parts}
    origin = _Origins(
        period=units.pop() if len(units) == 1 else None,
        draws="bootstrap" if any(one.bootstrapped for one in parts) else parts[0].origin.draws,
        ratios=tuple(own(s, name) for name, one in targets.items() for s in one.origin.ratios),
        targets=targets,
    )
    return Responses(
        frame("values"),
        frame("std_errors"),
        frame("lower"),
        frame("upper"),
        draws,
        covariance,
        level=parts[0].level,
        failed_draws=sum(one.failed_draws for one in parts),
        origin=origin,
    )


def unstacked(target: Responses) -> Mapping[str, Responses]:
    """The targets that `stack` was given."""
    return target.origin.targets  # type: ignore[attr-defined]


def stack_cells(parts: Mapping[str, Cells], target: Responses) -> Cells:
    """The parts' cells in the stacked `target`, one part after another."""
    columns = [
        _columns(name, one.target, target.values)[one.columns] for name, one in parts.items()
    ]
    shocks = tuple(own(shock, name) for name, one in parts.items() for shock in one.shocks)
    used = {variable for one in parts.values() for variable in one.variables}
    zeros = [(own(s, name), *rest) for name, one in parts.items() for s, *rest in one.zeros]
    return Cells(
        target,
        shocks,
        tuple(name for name in target.variables if name in used),
        np.concatenate([one.rows for one in parts.values()]),
        np.concatenate(columns),
        pd.MultiIndex.from_tuples(zeros, names=LEVELS),
    )


def _columns(name: str, target: Responses, stacked: pd.DataFrame) -> np.ndarray:
    pairs = [(own(shock, name), variable) for shock, variable in target.values.columns]
    return stacked.columns.get_indexer(pairs)


def _renamed(covariance: Any, name: str) -> pd.DataFrame:
    names = {shock: own(shock, name) for shock in covariance.index.unique("shock")}
    return covariance.rename(index=names, columns=names, level="shock")


def _aligned_draws(targets: Mapping[str, Responses], count: int) -> list[np.ndarray]:
    """The targets' draws, of which those that were resampled alike stay side by side.

    The others are shuffled, because a common seed could tie them in a way that has nothing to do
    with the data.
    """
    groups, aligned = pairing(targets), []
    for name, one in targets.items():
        number = next(n for n, group in enumerate(groups) if name in group)
        rng = np.random.default_rng([_NORMAL_DRAWS, number])
        if one.draws is None:
            cells, draws = select_cells(one), np.tile(one.values.to_numpy(), (count, 1, 1))
            draws[:, cells.rows, cells.columns] += cells.sampling_errors(count, rng)
        else:
            draws = one.draws[rng.permutation(count)] if number else one.draws[:count]
        aligned.append(draws)
    return aligned


def pairing(targets: Mapping[str, Responses]) -> list[list[str]]:
    """The groups of targets whose draws, one for one, resample the same dates."""
    groups: dict[Any, list[str]] = {}
    for name, one in targets.items():
        groups.setdefault(_resampling(one) or name, []).append(name)
    return list(groups.values())


def _resampling(target: Responses) -> tuple[Any, ...] | None:
    """All that decides which dates each draw takes."""
    svar = target.svar
    if svar is None or not target.bootstrapped or target.failed_draws:
        return None
    instrumented = np.isfinite(svar.sample[svar.lags :, len(svar.variables) :]).all(axis=1)
    return (
        tuple(_dates(target)),
        (target.bootstrap, target.block_length, target.bias_correction),
        str(describe_seed(check.seed(target.seed))),
        svar.estimator.batch_size(len(svar.sample)),
        tuple(np.flatnonzero(instrumented)[[0, -1]]),
    )


def _dates(target: Responses) -> pd.Index:
    return target.svar.index[target.svar.lags :]


def dependence(targets: Mapping[str, Responses]) -> tuple[str, list[str]]:
    """What the stacked draws assume of the targets, and warnings."""
    groups, warnings = pairing(targets), []
    if len({one.level for one in targets.values()}) > 1:
        warnings.append(
            "The targets' bands differ in level. The figures state the level of the first target."
        )
    lacking = [
        n for n, one in targets.items() if one.draws is None and one.given_covariance is None
    ]
    if lacking:
        return (
            f"The target {lacking[0]} has neither draws nor a covariance, so the draws and "
            "covariances of the other targets are not used either, and nothing is assumed about "
            "their dependence."
        ), warnings
    if len(counts := {len(one.draws) for one in targets.values() if one.draws is not None}) > 1:
        warnings.append(
            f"The targets' numbers of draws differ, so each gives only {min(counts)} of its draws."
        )
    doubtful = [
        f"{first} and {second}"
        for one, other in combinations(groups, 2)
        for first in one
        for second in other
        if not _apart(targets[first], targets[second])
    ]
    if doubtful:
        warnings.append(
            f"The intervals and the test of equality take {'; '.join(doubtful[:5])} to be "
            "independent, which is wrong if their samples overlap. Only VARs with the same dates, "
            "size, seed and bootstrap, and no failed draws, have draws that allow for their "
            "dependence."
        )
    sentences = [
        f"The targets {', '.join(group)} were resampled alike, so their dependence is allowed for."
        for group in groups
        if group[1:]
    ]
    if groups[1:]:
        sentences.append(f"{'Otherwise the' if sentences else 'The'} targets count as independent.")
    return " ".join(sentences), warnings


def _apart(first: Responses, second: Responses) -> bool:
    """Whether the two targets' samples are known not to overlap."""
    if first.svar is None or second.svar is None:
        return False
    one, other = _dates(first), _dates(second)
    dated = isinstance(one, pd.PeriodIndex | pd.DatetimeIndex)
    return dated and one.dtype == other.dtype and (one[-1] < other[0] or other[-1] < one[0])
