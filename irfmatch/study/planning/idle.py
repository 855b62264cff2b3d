"""Keys that a plan takes, but that have no effect given the others."""

from collections.abc import Iterator

from irfmatch.study.planning.keys import Keys

Idle = tuple[str, list[str]]  # a reason, and dotted keys


def idle_keys(keys: Keys) -> Iterator[Idle]:
    """Yield those keys with the reasons, once the plan is made. The run reports any others."""
    settings = keys.settings
    simulated = keys.taken("montecarlo", "draws")
    draws = [
        keys.take(name, "draws") for name in ("target", "montecarlo") if keys.taken(name, "draws")
    ]
    if keys.taken("montecarlo", "intervals"):
        yield "the estimates do not depend on the VAR's bands", ["target.band", "target.level"]
        if not any(draws):
            yield "there are no draws", ["target.bootstrap", "target.block_length"]
    if settings.seed and not simulated and not any(draws) and _draws_nothing_else(keys):
        yield "nothing in this run is random", ["seed"]
    if keys.taken("model", "set") and settings.model is not None and settings.model.set:
        yield "the model does not use it", [f"model.set.{name}" for name in _spare(keys)]
    if settings.likelihood is not None and settings.model is not None:
        yield (
            "model.set fixes that parameter",
            [f"likelihood.priors.{name}" for name in settings.model.set],
        )
        if not any("flexible" in text for text in settings.likelihood.report.values()):
            yield "no formula of likelihood.report has flexible()", ["likelihood.flexible"]


def _spare(keys: Keys) -> list[str]:
    """The parameters that no equation needs, and that the study mentions only to set them."""
    tables = {**keys.study.tables, "model": None, "variants": None}
    return [name for name in keys.study.model().check().unused if name not in str(tables)]


def _draws_nothing_else(keys: Keys) -> bool:
    settings, match = keys.settings, keys.settings.match
    if settings.var is not None and settings.var.identification.get("scheme") == "signs":
        return False
    if (
        not keys.taken("match", "starts")
        or match.starts > 1
        or match.estimator in ("indirect", "efficient")
    ):
        return False
    if match.estimator == "bayesian":
        return not match.chain_draws
    # A model's file may give its target a covariance too.
    bare = settings.target.file or settings.var is not None
    unsampled = match.interval == "auto" and bool(bare) and not settings.target.covariance
    return unsampled or match.interval in ("sandwich", "hessian")
