"""Targets in the form that Dynare 6 reads."""

import warnings

from dsge.language import format_matched_irfs
from var import Responses, VarError


def to_matched_irfs(target: Responses) -> str:
    """Write a target as a matched_irfs block for Dynare 6.

    The weights are inverse variances if the target has standard errors. Responses that are fixed by
    assumption are left out. Dynare calls the impact period 1.

    Parameters
    ----------
    target
        The responses, from a VAR, from projections or from `read_responses`.

    Returns
    -------
    str
        The text to paste into a .mod file.

    Raises
    ------
    VarError
        If `target` is not a `Responses`.

    Warns
    -----
    UserWarning
        If the target has a unit effect or reported variables that are formulas, because the block
        cannot hold these. A comment above the block says the same.

    Examples
    --------
    >>> import irfmatch
    >>> block = irfmatch.to_matched_irfs(irfmatch.load_study("nk").target())
    >>> block.splitlines()[0]
    'matched_irfs;'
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
    block, notes = format_matched_irfs(table), _what_is_lost(target)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return "".join(f"// {note}\n" for note in notes) + block


def _what_is_lost(target: Responses) -> list[str]:
    """Only the block's own names are quoted. They are known to be safe in a model's file."""
    notes = []
    if scaled := [shock for shock in target.shocks if shock in target.unit_effect]:
        notes.append(
            f"The responses to {', '.join(scaled)} have a unit effect, but matched_irfs takes them "
            "for responses to one standard deviation, which gives wrong estimates. Estimate the "
            "VAR without unit_effect, or pass this target to match()."
        )
    formulas = target.report.formulas if target.report else {}
    if made := [name for name in target.variables if formulas.get(name, name).strip() != name]:
        notes.append(
            f"matched_irfs has no place for the formulas of {', '.join(made)}. The model needs "
            "variables of these names that are defined in the same way."
        )
    return notes
