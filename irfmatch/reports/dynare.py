"""Targets in the form that Dynare 6 reads."""

from dsge.language import format_matched_irfs
from var import Responses, VarError


def to_matched_irfs(target: Responses) -> str:
    """A matched_irfs block, weighted by inverse variances if the target has standard errors.

    Responses that are fixed by assumption are left out. Dynare calls the impact period 1.
    """
    if not isinstance(target, Responses):
        raise VarError(
            f"to_matched_irfs takes Responses, not {type(target).__name__}. Get them from "
            "svar.responses(), read_responses(path) or Responses.from_frame(long)."
        )
    table = target.to_frame()
    if "std_error" in table:
        table = table[table["std_error"] != 0]
        table = table.assign(weight=table["std_error"] ** -2)
    return format_matched_irfs(table)
