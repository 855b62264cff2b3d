"""Several targets in one fit: they are posed one by one, and then as a single problem."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from irfcore.errors import IrfmatchError, suggestion
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.equality import equality_tests
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.point import Estimator
from irfmatch.estimators.records import Context
from irfmatch.estimators.shown import widened
from irfmatch.problem.constraints import Constraints
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.derived import Derived, by_name
from irfmatch.problem.free import Box
from irfmatch.problem.joint_model import JointModel
from irfmatch.problem.link import build_link
from irfmatch.problem.models import Matchable, has_parameter, require_model
from irfmatch.problem.posing import BY_TARGET, Choices, describe_match, pose
from irfmatch.problem.problem import Problem
from irfmatch.problem.stacking import dependence, own, pairing, stack, stack_cells
from irfmatch.problem.weights import Weighting, build_weighting
from var import Responses

MOST_TARGETS = 100
DIRECT_ONLY = "Several targets can be matched only by the estimator 'direct'."
_NAME = re.compile(r"`([^`]+)`|(?<![\w.])([^\W\d]\w*)\b(?!\s*\()")


@dataclass(frozen=True, eq=False)
class Joint:
    """The stacked problem, and what its fit must say besides."""

    problem: Problem
    parts: Mapping[str, Problem]
    separate: Mapping[str, Sequence[str]]  # each one's names in the stacked problem
    assumption: str

    def named(self, context: Context) -> Context:
        """With each target's own shocks and quantities called what the plain ones are called."""
        for part in self.parts.values():
            context = context.naming(part.link.model, part.box.names)
        copies = [
            (name, name.removesuffix(own("", target)), target)
            for target in self.parts
            for name in self.problem.names
            if name.endswith(own("", target))
        ]
        labels, long, tex = dict(context.labels), dict(context.long_names), dict(context.tex_names)
        for target, part in self.parts.items():
            for shock in part.cells.target.shocks:
                labels[own(shock, target)] = f"{context.labels.get(shock, shock)} ({target})"
        for name, plain, target in copies:
            if plain in long:
                long.setdefault(name, f"{long[plain]} ({target})")
            if plain in tex and re.fullmatch(r"[A-Za-z0-9 ]+", target):
                tex.setdefault(name, rf"{{{tex[plain]}}}^{{\mathrm{{{target}}}}}")
        if (published := context.published) is not None:
            published = published.copy()
            for name, plain, _ in copies:
                if plain in published.index and name not in published.index:
                    published.loc[name] = published.loc[plain]
        return replace(context, labels=labels, long_names=long, tex_names=tex, published=published)

    def completed(self, fit: Fit) -> Fit:
        theta = fit.estimates["estimate"].to_numpy()[: len(fit.free)]
        tests, notes = equality_tests(self.problem, theta, self.separate)
        described = {name: describe_match(part) for name, part in self.parts.items()}
        return replace(
            fit,
            diagnostics=replace(fit.diagnostics, equality=tests, dependence=self.assumption),
            settings={**fit.settings, "separate": list(self.separate), "targets": described},
            warnings=(*fit.warnings, *notes),
        )


def by_target(
    model: Any, targets: Mapping[str, Responses], choices: Choices
) -> dict[str, tuple[Matchable, Responses, Choices]]:
    """The arguments of `match`, of which the model and those in BY_TARGET may differ by target."""
    if isinstance(model, Mapping) and model.keys() != targets.keys():
        raise EstimationError(
            f"The models are named {list(model)}, and the targets {list(targets)}. Give one model, "
            "or one for each target."
        )
    once: dict[str, Any] = {k: list(v) for k, v in vars(choices).items() if isinstance(v, Iterator)}
    choices = replace(choices, **once)
    found = {}
    for name, target in targets.items():
        options = {}
        for key in BY_TARGET:
            given = getattr(choices, key)
            paired = key in ("shocks", "observables")  # These are mappings for one target too.
            if isinstance(given, Mapping) and not (
                paired and all(isinstance(one, str) for one in given.values())
            ):
                check.among(given, targets, f"`{key}` is given by target, but there is no target")
                options[key] = given.get(name, getattr(Choices, key))
        own_model = model[name] if isinstance(model, Mapping) else model
        found[name] = own_model, target, replace(choices, **options)
    return found


def pose_jointly(
    given: Mapping[str, tuple[Matchable, Responses, Choices]],
    separate: Sequence[str] | None,
    how: Estimator,
) -> Joint:
    """`derived` and `constraints` must be the same in all the choices."""
    if not 2 <= len(given) <= MOST_TARGETS or not all(
        isinstance(name, str) and re.fullmatch(r"[^\[\]`]+", name) for name in given
    ):
        raise EstimationError(
            f"Give from 2 to {MOST_TARGETS} targets, named by text without brackets or backticks."
        )
    if how.estimator != "direct":
        raise EstimationError(DIRECT_ONLY)
    choices = next(iter(given.values()))[2]
    models = [require_model(model) for model, _, _ in given.values()]
    parts = {
        name: _part(name, model, target, replace(one, free=_free_in(model, one.free, models)))
        for name, (model, target, one) in given.items()
    }
    copies = _copies(parts, separate)
    box, targets = _box(parts, copies), {name: part.cells.target for name, part in parts.items()}
    model = _joint_model(parts, box, copies)
    assumption, notes = dependence(targets)
    for name, part in parts.items():
        notes += [f"{name}: {text}" for text in (*targets[name].warnings, *part.warnings)]
    cells = stack_cells({name: part.cells for name, part in parts.items()}, stack(targets))
    cells, link = replace(cells, warnings=tuple(notes)), build_link(model, cells, None, None)
    if any(len(group) > 1 for group in pairing(targets)) and all(
        part.weighting.name == "full" for part in parts.values()
    ):
        weighting = build_weighting("full", cells)
    else:
        weighting = _side_by_side([part.weighting for part in parts.values()])
    problem = Problem(
        link,
        cells,
        Counterpart(link, cells, box.names),
        weighting,
        box,
        Derived(_derived(by_name(choices.derived, "derived"), model, copies), model, box.names),
        Constraints(model, box, _constraints(choices.constraints, model, box.names)),
    )
    problem.derived(box.start)
    return Joint(problem, parts, copies, assumption)


def _free_in(model: Matchable, free: Any, models: Sequence[Matchable]) -> Any:
    """Without the parameters that belong only to the other targets' models."""
    if isinstance(free, str) or not np.iterable(free):
        return free
    kept = [
        name
        for name in free
        if has_parameter(model, name) or not any(has_parameter(one, name) for one in models)
    ]
    return {name: free[name] for name in kept} if isinstance(free, Mapping) else kept


def _part(name: str, model: Matchable, target: Responses, choices: Choices) -> Problem:
    """It keeps the constraints on its model alone, which any finite differences must obey."""
    texts = [choices.constraints] if isinstance(choices.constraints, str) else choices.constraints
    kept = [
        text
        for text in (texts if isinstance(texts, list | tuple) else ())
        if all(has_parameter(model, used) for used in _names_in(text))
    ]
    try:
        return pose(model, target, replace(choices, derived=None, constraints=kept))
    except IrfmatchError as error:
        raise type(error)(f"For the target {name}: {error}") from error.__cause__


def _copies(parts: Mapping[str, Problem], separate: Any) -> dict[str, list[str]]:
    listed = [separate] if isinstance(separate, str) else separate or []
    check.kind("separate", listed, list | tuple | set, "a list of parameters")
    estimated = [name for part in parts.values() for name in part.box.names]
    for name in listed:
        if estimated.count(name) < 2:
            raise EstimationError(
                f"`separate` lists {name!r}, which is not a free parameter of two targets' models. "
                f"{suggestion(name, estimated)}"
            )
    return {
        name: [own(name, target) for target, part in parts.items() if name in part.box.names]
        for name in estimated
        if name in listed
    }


def _box(parts: Mapping[str, Problem], copies: Collection[str]) -> Box:
    """A shared parameter takes its start from the first model, and obeys the bounds of all."""
    ranges: dict[str, list[np.ndarray]] = {}
    for name in dict.fromkeys(name for part in parts.values() for name in part.box.names):
        for target, part in parts.items():
            if name in (box := part.box).names:
                row = np.array([box.start, box.lower, box.upper])[:, box.names.index(name)]
                ranges.setdefault(own(name, target) if name in copies else name, []).append(row)
    start, lower, upper = np.array(
        [(rows[0][0], max(r[1] for r in rows), min(r[2] for r in rows)) for rows in ranges.values()]
    ).T
    if (closed := lower >= upper).any():
        raise EstimationError(
            f"The models' bounds on '{list(ranges)[closed.argmax()]}' leave no room for a common "
            "value. Give it bounds in `free`, or list it in `separate`."
        )
    return Box(tuple(ranges), np.clip(start, lower, upper), lower, upper)


def _joint_model(parts: Mapping[str, Problem], box: Box, copies: Collection[str]) -> JointModel:
    whole = {name: widened(part.portable(), part.box.start) for name, part in parts.items()}
    owners: dict[str, list[str]] = {}
    for target, part in parts.items():
        for name in part.box.names:
            owners.setdefault(name, []).append(target)
    model = JointModel(
        {name: link for name, (link, _) in whole.items()},
        {name: cells for name, (_, cells) in whole.items()},
        owners,
    )
    # A parameter that is defined from a separate one differs by target too.
    nudged = box.start + np.random.default_rng(0).uniform(1e-6, 2e-6, len(box.names))
    values: dict[str, set[str]] = {}
    for one in model.with_parameters(dict(zip(box.names, nudged, strict=True))).models.values():
        for name, value in one.parameters.items():
            values.setdefault(name, set()).add(repr(value))
    shared = [own(name, target) for name in box.names for target in owners.get(name, ())]
    return replace(
        model,
        common=frozenset(name for name, seen in values.items() if len(seen) == 1),
        refused=frozenset([*copies, *shared]),
    )


def _side_by_side(weightings: Sequence[Weighting]) -> Weighting:
    names, factors = {one.name for one in weightings}, [one.factor for one in weightings]
    name = names.pop() if len(names) == 1 else "user"
    if all(factor.ndim == 1 for factor in factors):
        return Weighting(name, np.concatenate(factors))
    return Weighting(name, block_diag(*(np.diag(f) if f.ndim == 1 else f for f in factors)))


def _names_in(text: Any) -> set[str]:
    """Unlike the parser of formulas, this takes inequalities, and leaves mistakes to others."""
    found = _NAME.findall(text) if isinstance(text, str) else []
    return {quoted or plain for quoted, plain in found}


def _for_each(text: Any, model: JointModel, others: Iterable[str]) -> dict[str, Any]:
    """A formula by target, if it uses a parameter that differs among them. Else it is under ""."""
    known = {*model.parameters, *others}
    used = _names_in(text)
    varied = {name for name in used if any(own(name, target) in known for target in model.links)}

    def renamed(target: str, found: re.Match[str]) -> str:
        name = found[1] or found[2]
        return f"`{own(name, target)}`" if name in varied else found[0]

    return {
        target: _NAME.sub(partial(renamed, target), text)
        for target in model.links
        if varied and all(own(name, target) in known for name in varied)
    } or {"": text}


def _constraints(texts: Any, model: JointModel, free: Sequence[str]) -> Any:
    listed = [texts] if isinstance(texts, str) else texts
    if not isinstance(listed, list | tuple):
        return listed
    return [one for text in listed for one in _for_each(text, model, free).values()]


def _derived(
    definitions: Mapping[str, Any], model: JointModel, copies: Mapping[str, Sequence[str]]
) -> dict[str, Any]:
    """The user's quantities, and how far each separate parameter is from the first target's."""
    found: dict[str, Any] = {}
    for name, definition in definitions.items():
        if callable(definition):
            found |= {own(name, t): partial(_in_target, definition, t) for t in model.links}
        else:
            formulas = _for_each(definition, model, chain(found, *copies.values()))
            found |= {own(name, t) if t else name: text for t, text in formulas.items()}
    for first, *others in copies.values():
        found |= {f"{other} - {first}": f"`{other}` - `{first}`" for other in others}
    return found


def _in_target(function: Callable[..., float], target: str, values: Mapping[str, float]) -> float:
    suffix = own("", target)
    plain = {name.removesuffix(suffix): x for name, x in values.items() if name.endswith(suffix)}
    return function({**values, **plain})
