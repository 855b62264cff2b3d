"""Keys that a plan takes, but that have no effect given the others."""

from collections.abc import Iterator

from irfmatch.study.planning.keys import Keys

Idle = tuple[str, list[str]]  # a reason, and dotted keys


def idle_keys(keys: Keys) -> Iterator[Idle]:
    """Call this when the plan is made. What only the run can tell, the run reports."""
    settings, match = keys.settings, keys.settings.match
    simulated = keys.taken("montecarlo", "draws")
    draws = [
        keys.take(name, "draws") for name in ("target", "montecarlo") if keys.taken(name, "draws")
    ]
    if keys.taken("montecarlo", "intervals"):
        yield "the estimates do not depend on the VAR's bands", ["target.band", "target.level"]
    if draws and not any(draws):
        # The Monte Carlo of the VAR also takes its percentiles at the level.
        level = [] if simulated else ["target.level"]
        resampling = ["target.bootstrap", "target.block_length", "target.band"]
        yield "there are no draws", [*resampling, *level]
    quick = match.interval in ("sandwich", "hessian") and match.estimator == "direct"
    if keys.taken("match", "interval") and quick and match.starts == 1 and not draws:
        yield "nothing in this run is random", ["seed"] if settings.seed else []
    if settings.data is not None and not settings.data.fred:
        yield "data.fred names no series", ["data.fred_folder"]
    if settings.likelihood is not None and settings.model is not None:
        yield "model.set fixes it", [f"likelihood.priors.{name}" for name in settings.model.set]
