"""A model and its target must count time in the same period."""

from collections.abc import Iterator

from irfmatch.errors import EstimationError
from irfmatch.problem.models import Matchable
from var import Responses
from var.view import MONTHS


def require_same_period(model: Matchable, period: str | None) -> None:
    own = getattr(model, "period", None)
    if own is None or period is None or own == period:
        return
    remedy = (
        f"Ask for the responses by {own}, with period='{own}' (in a study, under [target])."
        if MONTHS[own] > MONTHS[period]
        else f"Use data by {own}."
    )
    raise EstimationError(
        f"The period of the model {model.name} is a {own}, and that of the target is a {period}. "
        f"{remedy} If the model's period is really a {period}, declare that."
    )


def period_warnings(model: Matchable, target: Responses) -> Iterator[str]:
    own = getattr(model, "period", None)
    if own is not None and target.origin.period is None:
        yield (
            f"model.period is a {own}, which cannot be checked: the target does not say what its "
            "period is. Add dates to the data, or state a table's period with with_period (in a "
            "study, file_period under [target])."
        )
    if own is None and target.origin.period == "month":
        yield (
            "The target is monthly, and the model does not declare its period, so one period of "
            "the model is taken to be a month. If that is right, give the model period='month' (in "
            "a study, under [model]). For a quarterly model, ask for the responses with "
            "period='quarter' (under [target])."
        )
    sized = [shock for shock in target.shocks if shock not in target.unit_effect]
    if sized and target.origin.step > 1:
        yield (
            f"The target is aggregated by {target.origin.period}, but '{sized[0]}' keeps the size "
            "that it has in one period of the data. Estimate the size of the model's shock, or "
            "give the target a unit effect."
        )
