"""The keys that a file's command stands for. A study's own keys overrule them."""

from typing import Any, TypeVar

from dsge.language.source import Command, ModelFile
from irfmatch.errors import StudyError, check_study
from irfmatch.study.document import Document
from irfmatch.study.file_command.datafile import data_keys
from irfmatch.study.file_command.starts import mode_path

AnyStudy = TypeVar("AnyStudy", bound=Document)

# Dynare's defaults. They hold where the file, and not a study, chooses the estimator.
_CHAINS = {"mh_nblocks": 2, "mh_drop": 0.5, "mh_conf_sig": 0.9}
_LENGTH = {"estimation": 20_000, "method_of_moments": 0}
_FEWEST_DRAWS = 4


def completed(study: AnyStudy) -> AnyStudy:
    """The study, with the choices of its model's file wherever it makes none of its own.

    A study that brings its own target asks a new question, and keeps the default estimator.
    """
    own = study.settings
    if own.model is None or study.implied:
        return study
    source = study.model().source
    command, has_target = source.command, bool(own.var or own.target.file or own.targets)
    wants_matching = has_target or "estimator" in own.match.model_fields_set
    if own.likelihood is not None or (_is(command, "estimation") and not wants_matching):
        return study.implying(_likelihood_keys(study, source))
    if _is(command, "method_of_moments") and not has_target:
        _require_responses(command)  # type: ignore[arg-type]
    return study.implying(_matching_keys(study, source, wants_matching))


def _is(command: Command | None, kind: str) -> bool:
    return command is not None and command.kind == kind


def _require_responses(command: Command) -> None:
    method = str(command.options.get("mom_method", "irf_matching"))
    if method.lower() != "irf_matching":
        raise StudyError(
            f"{command.place}: mom_method={method} matches moments of the data, which irfmatch "
            "does not do. Use mom_method=irf_matching with a matched_irfs block, or estimate by "
            "the likelihood with the command `estimation`."
        )


def _has_priors(source: ModelFile) -> bool:
    return any(line.prior for line in source.estimated)


def _matching_keys(study: Document, source: ModelFile, has_chosen: bool) -> dict[str, Any]:
    own = study.settings.match
    if not (own.estimator == "bayesian" if has_chosen else _has_priors(source)):
        return {}
    keys: dict[str, Any] = {"estimator": "bayesian"}
    if source.command is not None and source.command.kind == "method_of_moments":
        draws = own.chain_draws if "chain_draws" in own.model_fields_set else None
        keys |= _sampling_keys(source, source.command, draws, with_defaults=not has_chosen)
    return {"match": {"chain_draws" if name == "draws" else name: keys[name] for name in keys}}


def _likelihood_keys(study: Document, source: ModelFile) -> dict[str, Any]:
    command, own = source.command, study.settings.likelihood
    if command is None or command.kind != "estimation" or command not in _written(source):
        return {}
    if "dsge_var" in command.options:
        raise StudyError(f"{command.place}: DSGE-VAR estimation (dsge_var) is not supported.")
    if not source.observed and not (own and own.observed):
        raise StudyError(f"{command.place}: estimation needs observables. List them in varobs.")
    draws = own.draws if own and "draws" in own.model_fields_set else None
    if draws is None and not _has_priors(source) and not (own and own.priors):
        keys = _sampling_keys(source, command, 0, with_defaults=False) | {"draws": 0}
    else:
        keys = _sampling_keys(
            source, command, draws, with_defaults=own is None or study.is_model_file
        )
    if periods := command.options.get("forecast"):
        keys["forecast"] = check_study.count(f"{command.place}: forecast", periods)
    return {"likelihood": keys, **data_keys(study, command)}


def _written(source: ModelFile) -> list[Command]:
    """The command in force, unless a study's filter options made it up."""
    places = {command.place for command in source.commands}
    return [source.command] if source.command and source.command.place in places else []


def _sampling_keys(
    source: ModelFile, command: Command, draws: int | None, *, with_defaults: bool
) -> dict[str, Any]:
    """`draws` is the study's own length of the chains, which then have the default warm-up."""
    defaults = _CHAINS | {"mh_replic": _LENGTH[command.kind]} if with_defaults else {}
    options: dict[str, Any] = {**defaults, **command.options}
    keys: dict[str, Any] = {}
    if draws is None and "mh_replic" in options:
        length = check_study.count(f"{command.place}: mh_replic", options["mh_replic"], 0)
        dropped = int(length * _share(command, "mh_drop", options.get("mh_drop", 0.5)))
        keys["draws"] = draws = length and max(length - dropped, _FEWEST_DRAWS)
        if draws:
            keys["warmup"] = dropped
    if draws != 0 and "mh_nblocks" in options:
        keys["chains"] = check_study.count(f"{command.place}: mh_nblocks", options["mh_nblocks"])
    if draws != 0 and "mh_conf_sig" in options:
        keys["level"] = _share(command, "mh_conf_sig", options["mh_conf_sig"])
    if options.get("mode_compute") == 0 and not options.get("mh_posterior_mode_estimation"):
        # Chains need a mode, so a mode_file that is missing is made up for.
        saved = mode_path(source)
        if not draws or saved is None or saved.is_file():
            keys |= {"search": False, "starts": 1}
    return keys


def _share(command: Command, name: str, value: Any) -> float:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number and (0 < value < 1 or (value == 0 and name == "mh_drop"))):
        raise StudyError(f"{command.place}: {name} must lie between 0 and 1, not {value!r}.")
    return value
