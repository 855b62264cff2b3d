"""What a fit's user should know before trusting it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfcore.results import Result
from irfmatch.problem.constraints import DETERMINACY
from irfmatch.problem.least_squares import Minimum
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.multistart import distinct_optima
from irfmatch.problem.problem import Problem

WEAK = 0.03  # a direction's singular value, when each parameter alone has 1
_MOST_DESCRIBED = 3
_FEW_DRAWS = 100


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Result):
    """How well a fit is identified, what its search found, and where its model misses.

    Attributes
    ----------
    rank
        The rank of the weighted Jacobian of the matched responses. If it is below the number of
        free parameters, some of them are not identified.
    directions
        The right singular vectors of that Jacobian, after its columns are scaled to length one. The
        rows are indexed by singular value ("strength"), weakest first. A small value means that the
        parameters with large loadings in that row can offset each other.
    optima
        The distinct optima that were found, indexed by their criterion and by the number of
        starting values that led there.
    shares
        Each response's share of the criterion, with variables as rows and shocks as columns.
    equality
        With several targets, the `statistic` and the `p_value` of the test that a separate
        parameter is the same for all targets. It is None if no parameter is separate.
    dependence
        With several targets, a sentence that says what is assumed about their dependence.
    """

    rank: int
    directions: pd.DataFrame
    optima: pd.DataFrame
    shares: pd.DataFrame
    equality: pd.DataFrame | None = None
    dependence: str = ""

    def to_frame(self) -> pd.DataFrame:
        return self.shares.copy()

    def weak_directions(self) -> list[str]:
        """Describe the combinations of parameters that the responses identify least well.

        Returns
        -------
        list of str
            At most three directions with a strength below 0.03, each in terms of its main
            parameters. If there is no such direction, the weakest one is given.

        Examples
        --------
        >>> import irfmatch
        >>> study = irfmatch.load_study("nk")
        >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
        >>> fit.diagnostics.weak_directions()
        ['+1.00 rho (strength 1)']
        """
        count = np.clip((self.directions.index < WEAK).sum(), 1, _MOST_DESCRIBED)
        described = []
        for strength, loadings in self.directions.iloc[:count].iterrows():
            main = loadings[loadings.abs() >= 0.4 * loadings.abs().max()]
            terms = " ".join(f"{weight:+.2f} {name}" for name, weight in main.items())
            described.append(f"{terms} (strength {strength:.2g})")
        return described

    def lines(self) -> list[str]:
        """State the findings in words, as a printed fit does.

        Returns
        -------
        list of str
            A line each on identification, the starting values and the largest misses, and then any
            lines on several targets.

        Examples
        --------
        >>> import irfmatch
        >>> study = irfmatch.load_study("nk")
        >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
        >>> fit.diagnostics.lines()[0]
        'The Jacobian has rank 1 of 1. ...'
        """
        starts = self.optima.index.get_level_values("starts")
        largest = self.shares.unstack().nlargest(3)
        shares = ", ".join(
            f"{variable} to {shock} {share:.0%}" for (shock, variable), share in largest.items()
        )
        return [
            f"The Jacobian has rank {self.rank} of {self.directions.shape[1]}. The parameters are "
            f"least well identified in the direction {'; '.join(self.weak_directions())}.",
            f"{starts[0]} of {sum(starts)} starting values led to this optimum."
            if sum(starts) > 1
            else "The last search had one starting value.",
            f"These responses have the largest shares of the criterion: {shares}.",
            *self._of_targets(),
        ]

    def _of_targets(self) -> Iterator[str]:
        if self.equality is not None:
            found = ", ".join(f"{name} {p:.3f}" for name, p in self.equality["p_value"].items())
            yield f"The tests that the targets have equal parameters give these p-values: {found}."
        if self.dependence:
            yield self.dependence

    def _heading(self) -> str:
        return "\n".join([*self.lines(), "Each response's share of the criterion:"])


def diagnose(problem: Problem, local: Linearised, found: Sequence[Minimum]) -> Diagnostics:
    names = list(problem.box.names)
    vectors = local.directions[::-1]
    leading = vectors[np.arange(len(vectors)), np.abs(vectors).argmax(axis=1)]
    directions = pd.DataFrame(
        vectors * np.sign(leading)[:, None], pd.Index(local.strengths[::-1], name="strength"), names
    )
    gaps = local.values - problem.cells.values
    parts, cells = gaps * problem.weighting.weigh(gaps), problem.cells
    shape = (len(cells.shocks), len(cells.variables))
    response = cells.locate(cells.shocks, cells.variables) % np.prod(shape)
    sums = np.bincount(response, parts / (parts.sum() or 1.0), np.prod(shape)).reshape(shape)
    shares = pd.DataFrame(
        sums.T, pd.Index(cells.variables, name="variable"), pd.Index(cells.shocks, name="shock")
    )
    return Diagnostics(local.rank, directions, distinct_optima(found, names), shares)


def of_first_search(problem: Problem, direct: Sequence[Minimum], estimator: str) -> Iterator[str]:
    """`diagnose` describes only the last search, which starts from the best of `direct`."""
    if estimator != "direct" and (count := len(distinct_optima(direct, problem.box.names))) > 1:
        yield (
            f"The starting values led to {count} optima of the direct criterion, and the "
            f"{estimator} estimator went on from the best. A search with more `starts` may find "
            "a better one."
        )


def cautions(
    problem: Problem, local: Linearised, best: Minimum, diagnostics: Diagnostics
) -> Iterator[str]:
    box, cells = problem.box, problem.cells
    if cells.draws is not None and len(cells.draws) < _FEW_DRAWS:
        yield (
            f"The weights and standard errors rest on only {len(cells.draws)} bootstrap draws. "
            "Use several hundred for results that you report."
        )
    if not best.converged:
        yield (
            f"The search had not converged after {best.iterations} steps. A parameter may be "
            "drifting without limit: bound it or fix it."
        )
    if best.blocked:
        yield (
            "The search ended next to parameter values at which the model has no steady state or "
            "no solution, and could not move along them. The estimate and its intervals may be "
            "wrong. Exclude those values with bounds or `constraints`."
        )
    for name, held in zip(local.edges.names, local.on_edge, strict=True):
        names = ", ".join(np.array(box.names)[held])
        edge = f"the constraint {name}"
        if name == DETERMINACY:
            edge = f"{name}, beyond which the model has no unique stable solution"
        yield (
            f"The estimate lies on {edge}. This restricts {names}. Use the intervals, because "
            "standard errors are misleading there."
        )
    for name, value, side, lost in zip(
        box.names, best.point, local.bounds, local.unidentified, strict=True
    ):
        if side and not lost:
            yield (
                f"{name} is at its {'lower' if side < 0 else 'upper'} bound, {value:g}, so its "
                "standard error is unreliable. Widen the bound, or fix the parameter."
            )
    if local.unidentified.any():
        names = ", ".join(np.array(box.names)[local.unidentified])
        yield (
            f"These responses do not identify {names}: the Jacobian has rank {local.rank} of "
            f"{len(box.names)}. Their estimates are arbitrary. Hold some of them fixed, or match "
            "more responses."
            + " A unit effect removes the size of its shock from the responses."
            * bool(cells.target.unit_effect)
        )
    elif local.strengths[-1] < WEAK:
        yield (
            f"Weakly identified: {'; '.join(diagnostics.weak_directions())}. Changing these "
            "parameters together has almost no effect on the responses."
        )
    if len(diagnostics.optima) > 1:
        criteria = diagnostics.optima.index.get_level_values("criterion")
        yield (
            f"The starting values led to {len(criteria)} optima. The best has criterion "
            f"{criteria[0]:.6g} and the next {criteria[1]:.6g}. A search with more `starts` may "
            "find a better one."
        )
