"""Limits on size, well above real use."""

from typing import Any

from var.errors import VarError, check

MAX_VARIABLES = 200
MAX_LAGS = 120
MAX_REGRESSORS = 3000
MAX_ROWS = 1_000_000
MAX_HORIZON = 5000
MAX_DRAWS = 1_000_000


def check_draws(draws: Any) -> int:
    if check.count("draws", draws, 0, MAX_DRAWS) == 1:
        raise VarError("One draw has no spread. Ask for more, or for draws=0 and no bands.")
    return int(draws)
