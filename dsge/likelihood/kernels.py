"""The Kalman recursions.

They work on the joint vector of observables and states, observables first:

    [y_t; x_t] = loading x_{t-1} + noise,   Var(noise) = noise covariance.

Observing y_t is then a partial Cholesky factorisation of the joint vector's variance, one
observable at a time, and a missing value is a pivot left out.
"""

import math

import numpy as np

from irfcore.kernels import compiled

# An observable is redundant if the others explain all but this share of its forecast variance.
_REDUNDANT = 1e-11
_LOG_TWO_PI = math.log(2 * math.pi)
_DOUBLINGS = 28  # 2^28 periods exhaust any root below 1 - 1e-7
_LARGEST_FALL = 1e-3  # in a standard deviation, so rounding grows at most a million times
_LANES = 16  # rows are padded to whole groups of vector instructions
_REASSOCIATE = {"reassoc", "contract"}


@compiled(fastmath=_REASSOCIATE)
def stationary_variance(transition: np.ndarray, noise: np.ndarray) -> tuple[np.ndarray, bool]:
    """Solve P = T P T' + Q by doubling, and say whether that converged.

    Every likelihood needs this, and on the EDO models scipy's solver takes 4 to 7 times as long.
    """
    size = len(transition)
    variance, power = noise.copy(), transition.copy()
    half, term = np.empty((size, size)), np.empty((size, size))
    if size == 0:
        return variance, True
    for _ in range(_DOUBLINGS):
        np.dot(power, variance, half)
        np.dot(half, power.T, term)
        np.dot(power, power, half)
        power, half = half, power
        norm = 0.0
        for i in range(size):
            for j in range(size):
                variance[i, j] += 0.5 * (term[i, j] + term[j, i])
                norm += power[i, j] * power[i, j]
        if norm < 1e-18:
            return variance, True
        if not norm < 1e100:
            break
    return variance, False


@compiled()
def joint_variance(loading: np.ndarray, noise: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The variance of the joint vector, given that of last period's state."""
    joint = np.dot(np.dot(loading, variance), loading.T)
    for i in range(len(joint)):
        for j in range(i + 1):
            joint[i, j] = joint[j, i] = 0.5 * (joint[i, j] + joint[j, i]) + noise[i, j]
    return joint


@compiled()
def _eliminate(joint: np.ndarray, pivot: int, unconditioned: float, gain: np.ndarray) -> bool:
    """Condition `joint` on one entry and store its Cholesky row. False if that has no variance."""
    if not joint[pivot, pivot] > _REDUNDANT * unconditioned:
        return False
    scale = 1 / math.sqrt(joint[pivot, pivot])
    for j in range(pivot, len(joint)):
        gain[j] = joint[pivot, j] * scale
    for i in range(pivot + 1, len(joint)):
        row, factor = joint[i], gain[i]
        for j in range(len(row)):
            row[j] -= factor * gain[j]
    return True


@compiled()
def _resolve(joint: np.ndarray, diffuse: np.ndarray, pivot: int, gain: np.ndarray) -> None:
    """Condition on an entry of infinite variance, which only locates one diffuse direction."""
    direction, covariance = diffuse[pivot].copy(), joint[pivot].copy()
    for j in range(pivot, len(joint)):
        gain[j] = np.dot(diffuse[j], direction) / np.dot(direction, direction)
    for i in range(pivot, len(joint)):
        for k in range(len(direction)):
            diffuse[i, k] -= gain[i] * direction[k]
        for j in range(pivot, len(joint)):
            joint[i, j] += gain[i] * (gain[j] * covariance[pivot] - covariance[j])
            joint[i, j] -= covariance[i] * gain[j]


@compiled()
def riccati_filter(
    loading: np.ndarray,
    noise: np.ndarray,
    first: np.ndarray,
    diffuse: np.ndarray,
    rounding: np.ndarray,
    data: np.ndarray,
) -> tuple[float, int, int, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The full filter. NaN is a missing value.

    The first period's joint vector has mean zero and variance `first` + k `diffuse` `diffuse`', in
    the limit of a large k: Koopman and Durbin's exact diffuse filter. An observable's row of
    `diffuse` counts as zero if it is shorter than its `rounding`.

    Returns the log likelihood; the flat index in `data` of a redundant observation, or -1; how
    many diffuse directions the data did not locate; the one-step forecasts and their variances
    (T, p), which may be infinite; the standardised surprises (T, p); and the Cholesky rows
    (T, p, p + n), which are zero for missing values. An observation that locates a diffuse
    direction has no surprise, and its row is scaled to begin with one.
    """
    periods, observed = data.shape
    size, states = loading.shape
    forecasts, variances = np.zeros(data.shape), np.zeros(data.shape)
    surprises, gains = np.zeros(data.shape), np.zeros((periods, observed, size))
    state, variance, total = np.zeros(states), np.empty((states, states)), 0.0
    diffuse, unresolved = diffuse.copy(), diffuse.shape[1]
    for t in range(periods):
        mean = np.dot(loading, state)
        joint = joint_variance(loading, noise, variance) if t else first.copy()
        if t and unresolved:
            diffuse = np.dot(loading, diffuse[observed:])
        for i in range(observed):
            vague = unresolved and math.sqrt(np.dot(diffuse[i], diffuse[i])) > rounding[i]
            forecasts[t, i], variances[t, i] = mean[i], math.inf if vague else joint[i, i]
        finite = np.diag(joint)
        for i in range(observed):
            if math.isnan(data[t, i]):
                continue
            gain, step = gains[t, i], data[t, i] - mean[i]
            length = math.sqrt(np.dot(diffuse[i], diffuse[i])) if unresolved else 0.0
            if length > rounding[i]:
                _resolve(joint, diffuse, i, gain)
                total -= 0.5 * _LOG_TWO_PI + math.log(length)
                unresolved -= 1
            # The forecast variance may itself be mere rounding, left over from the first one.
            elif _eliminate(joint, i, finite[i] + 0.01 * first[i, i] + 1e-15, gain):
                surprises[t, i] = step = step / gain[i]
                total -= 0.5 * (_LOG_TWO_PI + step * step) + math.log(gain[i])
            else:
                return math.nan, t * observed + i, 0, forecasts, variances, surprises, gains
            for j in range(i, size):
                mean[j] += gain[j] * step
        for i in range(states):
            state[i] = mean[observed + i]
            for j in range(states):
                variance[i, j] = joint[observed + i, observed + j]
    return total, -1, unresolved, forecasts, variances, surprises, gains


@compiled()
def smoothing_weights(loading: np.ndarray, surprises: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """The backward pass: r_t (T, p + n) such that E[noise_t | all data] = Var(noise) r_t."""
    periods, observed, size = gains.shape
    weights = np.zeros((periods, size))
    for t in range(periods - 1, -1, -1):
        weight = weights[t]
        if t + 1 < periods:
            for i in range(size):
                for j in range(size - observed):
                    weight[observed + j] += loading[i, j] * weights[t + 1, i]
        for i in range(observed - 1, -1, -1):
            gain = gains[t, i]
            if gain[i] > 0:
                unexplained = surprises[t, i]
                for j in range(i + 1, size):
                    unexplained -= gain[j] * weight[j]
                weight[i] = unexplained / gain[i]
    return weights


@compiled(fastmath=_REASSOCIATE)
def _absorb(gains: np.ndarray, rows: np.ndarray, i: int, image: np.ndarray) -> bool:
    """Clear column i of W (`rows`, less the last) into gain i, keeping gain'gain - W'W."""
    count, width = gains.shape
    norm = 0.0
    for k in range(count):
        norm += rows[k, i] * rows[k, i]
    if norm < 1e-200:
        return True
    length = math.copysign(math.sqrt(norm), rows[0, i])
    sine = -length / gains[i, i]
    if not abs(sine) < 1:
        return False

    # A Householder reflection gathers the column in the first row.
    head = rows[0, i] + length
    scale = 1 / (length * head)
    for j in range(width):
        image[j] = head * rows[0, j]
    for k in range(1, count):
        factor = rows[k, i]
        for j in range(width):
            image[j] += factor * rows[k, j]
    for k in range(1, count):
        factor = rows[k, i] * scale
        for j in range(width):
            rows[k, j] -= factor * image[j]

    # A hyperbolic rotation, in its stable mixed form, takes that row out of the gain.
    cosine = math.sqrt((1 - sine) * (1 + sine))
    secant, factor = 1 / cosine, head * scale
    for j in range(width):
        first = rows[0, j] - factor * image[j]
        gain = (gains[i, j] - sine * first) * secant
        gains[i, j], rows[0, j] = gain, cosine * first - sine * gain
    return True


@compiled(fastmath=_REASSOCIATE)
def chandrasekhar_likelihood(
    loading: np.ndarray, noise: np.ndarray, stationary: np.ndarray, data: np.ndarray
) -> tuple[float, bool]:
    """The log likelihood of complete data from the stationary distribution, if it can be trusted.

    From there the state's variance falls each period by W'W, where W has only p rows. So instead
    of n x n variances, this carries W and the Cholesky rows, and subtracts the one from the other
    by rotations: the Chandrasekhar recursions in square-root form. A period costs O(n^2 p), not
    O(n^3). The recursions never forget a rounding error, so they give up when a forecast variance
    falls far below where it began.
    """
    periods, observed = data.shape
    size, states = loading.shape
    width = -(-size // _LANES) * _LANES
    joint, gains = joint_variance(loading, noise, stationary), np.zeros((observed, width))
    floor, transposed = np.empty(observed), np.zeros((states, width))
    for i in range(observed):
        floor[i] = _LARGEST_FALL * math.sqrt(joint[i, i])
    for i in range(observed):
        if not _eliminate(joint, i, joint[i, i] + 1e-15, gains[i]):
            return 0.0, False
    for i, j in np.ndindex(size, states):
        transposed[j, i] = loading[i, j]

    # The last row is the state's mean, so that one product advances it together with W.
    carried, rows = np.zeros((observed + 1, states)), np.zeros((observed + 1, width))
    for i, j in np.ndindex(observed, width):
        rows[i, j] = gains[i, j]
    image, total = np.empty(width), 0.0
    for t in range(periods):
        for i in range(observed + 1):
            for j in range(states):
                carried[i, j] = rows[i, np.uintp(observed + j)]
        np.dot(carried, transposed, rows)
        for i in range(observed):
            if not gains[i, i] > floor[i]:
                return 0.0, False
            surprise = (data[t, i] - rows[observed, i]) / gains[i, i]
            total -= 0.5 * (_LOG_TWO_PI + surprise * surprise) + math.log(gains[i, i])
            for j in range(width):
                rows[observed, j] += gains[i, j] * surprise
            if not _absorb(gains, rows, i, image):
                return 0.0, False
    return total, True
