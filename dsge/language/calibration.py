"""Turn the state at the first computing command into formulas in the model's parameters."""

import math
from collections.abc import Iterable
from dataclasses import replace

from dsge.errors import ModelError
from dsge.language.script import Script
from dsge.language.source import Assignment, EstimatedParameter, ShockMoment, names_in
from dsge.language.syntax.functions import number
from dsge.language.workspace import Formulas, Workspace


class Calibration:
    """The parameters, initial values and shock moments of a `ModelFile`."""

    def __init__(self, workspace: Workspace, script: Script, steady_parameters: set[str]) -> None:
        self._workspace, self._script = workspace, script
        self._steady_parameters = steady_parameters
        kinds = workspace.declared.kinds
        known = [value for value in script.parameters.values() if not value.problem]
        initial = [
            value for name, value in workspace.initial.items() if kinds[name] != "varexo_det"
        ]
        # At first order a deterministic shock is a constant, so it is made a parameter.
        constants = [value for value in workspace.initial.values() if value not in initial]
        self.parameters = list(Formulas(workspace, known).assignments(known + constants))
        # These blocks saw the values from before steady_state_model replaced them.
        lasting = [value for value in known if value.name.text not in steady_parameters]
        self.initial_values = Formulas(workspace, lasting + initial).assignments(initial)
        formulas = self._formulas = Formulas(workspace, lasting)
        self.moments = [
            replace(moment, value=formulas.rewrite(moment.value))
            for moment in script.shocks.moments
        ]
        self.amounts = {value.name.text: value.amount for value in known + constants + initial}

    def following(self, rows: Iterable[Assignment]) -> tuple[Assignment, ...]:
        """The rows, with their formulas in the names of parameters."""
        return tuple(replace(row, value=self._formulas.rewrite(row.value)) for row in rows)

    def require(self, needed: set[str]) -> None:
        """Stop if the model needs a parameter whose value we cannot tell."""
        for name, value in self._script.parameters.items():
            if value.problem and name in needed:
                raise ModelError(
                    f"{value.problem} The model needs the value of '{name}' (line "
                    f"{value.name.place.line}): give it a plain assignment on a line of its own."
                )
            if value.problem:
                self._workspace.notices.append(
                    f"{value.problem} '{name}' has no value, but the model does not need it."
                )

    def followers(self, estimated: tuple[EstimatedParameter, ...], needed: set[str]) -> list[str]:
        """A notice that names what follows the estimated parameters here, and not in Dynare."""
        free = {entry.name for entry in estimated}
        moving, found = set(free), []
        for row in self.parameters:
            if row.name not in free | self._steady_parameters and names_in([row.value]) & moving:
                moving.add(row.name)
                found += [row.name] if row.name in needed else []
        for moment in self.moments:
            name = f"{'corr' if moment.names[1:] else 'stderr'}({','.join(moment.names)})"
            found += [name] if name not in free and names_in([moment.value]) & moving else []
        if not found:
            return []
        return [
            f"The file defines {', '.join(found)} from estimated parameters. In irfmatch such a "
            "formula follows the estimates, but in Dynare it keeps its calibrated value. To keep "
            "it fixed as Dynare does, assign a number."
        ]

    def starting_values(self) -> dict[str, float]:
        """The calibration, under the names that estimated_params uses."""
        starts = dict(self.amounts)
        for moment in self._script.shocks.moments:
            amount, names = self._workspace.amount(moment.value), moment.names
            if len(names) == 1 and amount >= 0:
                starts[f"stderr({names[0]})"] = amount if moment.kind == "stderr" else amount**0.5
            elif len(names) == 2:
                if moment.kind == "covariance":
                    scale = math.prod(starts.get(f"stderr({name})", 0) for name in names)
                    amount = amount / scale if scale else 0.0
                one, other = names
                starts[f"corr({one},{other})"] = starts[f"corr({other},{one})"] = amount
        return starts

    def fill_from(self, estimated: tuple[EstimatedParameter, ...], *, shocks_too: bool) -> None:
        """Give starting values to estimated parameters that the file does not calibrate."""
        filled = []
        given = {frozenset(moment.names) for moment in self.moments}
        for entry in estimated:
            start = _starting_value(entry)
            kind, _, inside = entry.name.partition("(")
            names = tuple(inside[:-1].split(","))
            if start is None:
                continue
            if not inside and entry.name not in self.amounts:
                self.parameters.insert(0, Assignment(entry.name, number(start), entry.place))
                self.amounts[entry.name] = start
                filled.append(entry.name)
            elif inside and shocks_too and frozenset(names) not in given:
                kind = "stderr" if kind == "stderr" else "correlation"
                self.moments.append(ShockMoment(kind, names, number(start), entry.place))
                filled.append(entry.name)
        self.moments.sort(key=lambda moment: len(moment.names))
        if filled:
            self._workspace.notices.append(
                "These parameters are not calibrated, and take their starting values from "
                f"estimated_params: {', '.join(filled)}."
            )


def _starting_value(entry: EstimatedParameter) -> float | None:
    if entry.start is not None:
        return entry.start
    low, high = entry.prior_third, entry.prior_fourth
    if entry.prior_mean is None and low is not None and high is not None:
        return (low + high) / 2
    return entry.prior_mean
