"""Whether a series looks like a level, where a growth rate is needed."""

import numpy as np

_DICKEY_FULLER = -2.86  # the 5% point, with a constant
_BREITUNG = 0.015  # about the 10% point


def looks_like_level(series: np.ndarray) -> bool:
    """Whether the series barely changes over a period, or a test cannot reject a unit root.

    Noise around a random walk, as in cointegrated series, hides the unit root from the first check,
    and makes Dickey and Fuller's test reject too often. Breitung's variance ratio is used as well,
    because noise does not mislead it.
    """
    centred, changes = series - series.mean(), np.diff(series)
    roughness = changes.var() / centred.var()  # 2 (1 - autocorrelation)
    if roughness < 0.05 or roughness > 1.4 or len(series) < 20:
        return bool(roughness < 0.05)
    if np.mean(centred.cumsum() ** 2) / (len(series) * (centred @ centred)) > _BREITUNG:
        return True
    regressors = np.c_[np.ones(len(series) - 3), changes[1:-1], changes[:-2], centred[2:-1]]
    triangle = np.linalg.qr(np.c_[regressors, changes[2:]]).R
    slope, noise = triangle[3, 4] * np.sign(triangle[3, 3]), abs(triangle[4, 4])
    return bool(slope * np.sqrt(len(regressors) - 4) > _DICKEY_FULLER * noise)
