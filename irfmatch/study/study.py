"""A study: its settings, and each stage that they describe."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import var
from irfcore.errors import suggestion
from irfcore.seeds import Seed
from irfmatch.errors import StudyError, check_study
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.posterior import Posterior
from irfmatch.postestimation.design_bias import with_design_bias
from irfmatch.resources import Resources
from irfmatch.study.document import Document
from irfmatch.study.file_command.translation import completed
from irfmatch.study.planning.accuracy import accuracy_plan
from irfmatch.study.planning.context import context_of
from irfmatch.study.planning.counterfactuals import scenarios_of, with_counterfactuals
from irfmatch.study.planning.estimation import choices_of, estimation_plan, likelihood_data
from irfmatch.study.planning.keys import Keys
from irfmatch.study.planning.targets import data_plan, response_plan, target_plan, var_plan
from irfmatch.study.plans.joint import JointPlan
from irfmatch.study.plans.matching import MatchPlan
from irfmatch.study.plans.targets import EstimatedTarget
from irfmatch.study.reading import merge, read_tables, validate
from montecarlo import EstimatorAccuracy, VarAccuracy
from var.methods import Fitted

BUILT_IN = Path(__file__).with_name("builtin")
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".dta")


def built_in_studies() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def load_study(
    study: str | os.PathLike[str], *, variant: str | None = None, octave: bool = False
) -> "Study":
    """Read a study, which describes the data, the VAR, the model and the estimation.

    The keys are checked now, and nothing is estimated until you call `Study.run`. See "The study
    file" in the manual for the keys.

    Parameters
    ----------
    study
        The name of a built-in study such as "nk" or "acel", the path of a TOML file, a folder that
        has a study.toml, or a .mod file that asks for an estimation.
    variant
        The name of a table ``[variants.NAME]`` whose changes are applied.
    octave
        Whether GNU Octave may run the model's MATLAB code. That code can do anything on your
        computer, so allow it only for files that you trust.

    Returns
    -------
    Study
        The study.

    Raises
    ------
    StudyError
        If the file is missing, is not valid TOML, or has an unknown key or an invalid value, or if
        there is no such variant.

    Examples
    --------
    >>> import irfmatch
    >>> irfmatch.load_study("nk", variant="bayesian")
    Study('nk', variant 'bayesian': A small New Keynesian model)
    """
    path = _find(study)
    if path.suffix.lower() in _DATA_SUFFIXES:
        raise StudyError(
            f"{path.name} holds data, not a study. Name it under [data] in a study file, which "
            "`irfmatch new DIR` writes, or pass it to `irfmatch var`."
        )
    is_model = path.suffix.lower() in (".mod", ".dyn")
    tables = {"model": {"file": path.name}} if is_model else read_tables(path)
    loaded = Study(path, tables, octave=octave, changes={} if path.parent == BUILT_IN else None)
    for name, changes in loaded.settings.variants.items():
        validate(merge(tables, changes), f"{loaded.source}, variant '{name}'")
    return loaded if variant is None else loaded.with_variant(variant)


def _find(study: str | os.PathLike[str]) -> Path:
    path = check_study.path("The study", study).expanduser()
    if isinstance(study, str) and study in built_in_studies():
        if path.is_file() or (path / "study.toml").is_file():
            warnings.warn(
                f"'{study}' is the built-in study. For your own study of that name, write "
                f"./{study}",
                stacklevel=3,
            )
        return BUILT_IN / f"{study}.toml"
    for candidate in (path, path / "study.toml"):
        if candidate.is_file():
            return candidate.absolute()
    nearby = [str(other) for other in path.parent.glob("*.toml")]
    raise StudyError(
        f"'{study}' is neither a file nor a built-in study. "
        f"{suggestion(str(study), [*built_in_studies(), *nearby])}"
    )


class Study(Document):
    """A study file, with a method for each stage from the data to the estimates.

    Get one from `load_study`. `run` carries out the whole study. `data`, `svar`, `target` and
    `model` give the stages one by one, and `with_changes` returns a copy with other settings.

    Attributes
    ----------
    path
        The study file.
    tables
        The content of the file as nested dicts, with any variant and changes applied.
    variant
        The name of the variant that was applied, or None.
    command
        The command line that runs the study, or None if it is run from Python.
    octave
        Whether the model's MATLAB code may run. No key of the file can allow this.
    flags
        For each key that was set on the command line, such as "data.file", the flag that set it.
    implied
        The keys that the commands in the model's file imply. Those in `tables` take precedence.
    changes
        The keys that the user has changed in a built-in study. For other studies it is None.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> study.name, study.settings.target.horizon, study.variants
    ('nk', 16, ('bayesian', 'indirect'))
    """

    @property
    def variants(self) -> tuple[str, ...]:
        """The names of the study's tables ``[variants.NAME]``."""
        return tuple(self.settings.variants)

    def __repr__(self) -> str:
        variant = f", variant {self.variant!r}" if self.variant else ""
        return f"Study({self.name!r}{variant}: {self.settings.title or self.source})"

    def with_changes(self, changes: Mapping[str, Any]) -> "Study":
        """Return a copy of the study with some keys changed. The file is not changed.

        Parameters
        ----------
        changes
            The new values, nested as in the file. Keys that are not mentioned keep their values.

        Returns
        -------
        Study
            The copy.

        Raises
        ------
        StudyError
            If a key is unknown or a value is not valid.

        Examples
        --------
        >>> import irfmatch
        >>> study = irfmatch.load_study("nk")
        >>> study.with_changes({"var": {"lags": 6}}).settings.var.lags
        6
        """
        check_study.kind("changes", changes, Mapping, "a dict, nested as the file is")
        own = None if self.changes is None else merge(self.changes, changes)
        return replace(self, tables=merge(self.tables, changes), changes=own)

    def with_variant(self, name: str) -> "Study":
        """Return a copy of the study with the changes of one of its variants.

        Parameters
        ----------
        name
            The name of a table ``[variants.NAME]`` in the file.

        Returns
        -------
        Study
            The copy.

        Raises
        ------
        StudyError
            If there is no such variant.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_study("nk").with_variant("indirect").settings.match.estimator
        'indirect'
        """
        if name not in self.variants:
            hint = suggestion(name, self.variants)
            raise StudyError(f"{self.source} has no variant '{name}'. {hint}")
        return replace(self, tables=merge(self.tables, self.settings.variants[name]), variant=name)

    def data(self) -> pd.DataFrame:
        """Read the study's data, and apply its formulas and its sample.

        Returns
        -------
        pandas.DataFrame
            The series that the VAR uses or, in a likelihood study, the observed variables.

        Raises
        ------
        StudyError
            If the study names no data.
        DataError
            If the data cannot be read, or have a gap inside the sample.

        Examples
        --------
        >>> import irfmatch
        >>> data = irfmatch.load_study("nk").data()
        >>> print(data.index[0], data.index[-1], list(data.columns))
        1970Q1 2019Q4 ['output', 'inflation', 'interest_rate']
        """
        keys = Keys(self if self.settings.var and not self.settings.likelihood else completed(self))
        if keys.settings.likelihood is not None:
            return likelihood_data(keys).load()
        return (data_plan(keys) if self.settings.var is None else var_plan(keys).data).load()

    def svar(self) -> Fitted:
        """Estimate the study's VAR and identify its shocks.

        Returns
        -------
        SVAR or Projections
            The fitted VAR. With the scheme "lp" or "lp-iv" there is no VAR, and the result is the
            fitted local projections.

        Raises
        ------
        StudyError
            If the study has no ``[var]`` table.
        VarError
            If the VAR cannot be estimated or identified.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> svar.lags, svar.shocks
        (2, ('monetary',))
        """
        return var_plan(Keys(self)).fit()

    @check_study.types
    def target(
        self, svar: Fitted | None = None, *, seed: Seed | None = None, jobs: int | None = None
    ) -> var.Responses:
        """Estimate or read the impulse responses that the model is to match.

        They come from the study's VAR, from the file under ``[target]``, or from the
        ``matched_irfs`` block of the model's file.

        Parameters
        ----------
        svar
            A fitted VAR or fitted local projections to use in place of the study's own source. The
            settings under ``[target]`` and ``[report]`` still apply.
        seed
            The seed of the draws. The default is the study's.
        jobs
            The number of cores to use. The default is all of them. It does not change the result.

        Returns
        -------
        Responses
            The responses, with their draws or standard errors if there are any.

        Raises
        ------
        StudyError
            If the study has nothing to match.

        Examples
        --------
        >>> import irfmatch
        >>> study = irfmatch.load_study("nk").with_changes({"target": {"draws": 50}})
        >>> study.target(jobs=1).values.shape
        (16, 3)
        """
        keys, seed = Keys(self), self.settings.seed if seed is None else seed
        if svar is None:
            plan = target_plan(keys)
            if not isinstance(plan, EstimatedTarget):
                return plan.responses(jobs)
            svar = plan.var.fit()
        return response_plan(keys).estimate(svar, seed, jobs)

    def match_options(self) -> dict[str, Any]:
        """Return the arguments of `match` that state the study's estimation problem.

        Use them to call `match` yourself, for example with another target.

        Returns
        -------
        dict
            The free parameters, the weights, the responses to match and the like, by keyword. The
            model, the target, the estimator and the settings of the search and the intervals are
            not included.

        Examples
        --------
        >>> import irfmatch
        >>> study = irfmatch.load_study("nk").with_changes({"target": {"draws": 50}})
        >>> target, options = study.target(jobs=1), study.match_options()
        >>> fit = irfmatch.match(study.model(), target, **options, interval="sandwich", jobs=1)
        >>> fit.converged
        True
        """
        return dict(vars(choices_of(Keys(self))))

    def run(
        self,
        *,
        jobs: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        progress: bool = False,
    ) -> Fit | Posterior:
        """Carry out the whole study, as ``irfmatch run`` does, but without saving the result.

        Parameters
        ----------
        jobs
            The number of cores to use. The default is all of them. It does not change the result.
        checkpoint
            A folder in which the chains of a Bayesian study are kept, so that an interrupted run
            can resume.
        progress
            Whether to show progress bars.

        Returns
        -------
        Fit or Posterior
            A `Posterior` for Bayesian matching or a likelihood study, and otherwise a `Fit`. Its
            `warnings` name any key that had no effect.

        Raises
        ------
        IrfmatchError
            If a stage fails. The subclass tells which: `StudyError`, `DataError`, `VarError`,
            `ModelError` or `EstimationError`.

        Examples
        --------
        >>> import irfmatch
        >>> quick = {"target": {"draws": 50}, "match": {"interval": "sandwich", "starts": 1}}
        >>> fit = irfmatch.load_study("nk").with_changes(quick).run(jobs=1)
        >>> list(fit.estimates.index)
        ['habit', 'kappa', 'indexation', 'rho', 'sigma_monetary', 'half_life_of_policy']
        """
        resources = Resources(jobs=jobs, checkpoint=checkpoint, progress=progress)
        keys = Keys(completed(self))
        plan = estimation_plan(keys)
        if checkpoint is not None and isinstance(plan, MatchPlan | JointPlan):
            keys.notes.append(
                "checkpoint has no effect: only Bayesian chains and Monte Carlo replications can "
                "resume."
            )
        scenarios = {} if keys.settings.likelihood else scenarios_of(keys)
        result = plan.run(resources, context_of(keys, plan.KIND, "montecarlo"))
        result = with_design_bias(result)
        return _shareable(with_counterfactuals(result, scenarios, resources), self)

    def run_variants(
        self, *, jobs: int | None = None, progress: bool = False
    ) -> dict[str, Fit | Posterior]:
        """Carry out the study and each of its variants.

        Parameters
        ----------
        jobs
            The number of cores to use. The default is all of them. It does not change the results.
        progress
            Whether to show progress bars.

        Returns
        -------
        dict
            The result of the study itself under "base", and that of each variant under its name.
            `estimates_table` shows them side by side.

        Raises
        ------
        IrfmatchError
            If any of the runs fails.

        Examples
        --------
        >>> import irfmatch
        >>> quick = {
        ...     "target": {"draws": 50},
        ...     "match": {"interval": "sandwich", "starts": 1},
        ...     "variants": {
        ...         "bayesian": {"match": {"chain_draws": 0}},
        ...         "indirect": {"match": {"simulations": 2}},
        ...     },
        ... }
        >>> list(irfmatch.load_study("nk").with_changes(quick).run_variants(jobs=1))
        ['base', 'bayesian', 'indirect']
        """
        return {
            name: (self.with_variant(variant) if variant else self).run(
                jobs=jobs, progress=progress
            )
            for name, variant in named_variants(self).items()
        }


def named_variants(study: Study) -> dict[str, str | None]:
    """Each variant under its own name, after the study itself."""
    base = "base"
    while base in study.variants:
        base += "_"
    return {base: None, **{name: name for name in study.variants}}


def run_montecarlo(
    study: Study,
    *,
    estimator: bool = False,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> VarAccuracy | EstimatorAccuracy:
    """Measure the accuracy of a study's VAR or estimator on simulated samples.

    Each sample goes through the same stages as the data do. The study's ``[montecarlo]`` table sets
    the design, and `Study.with_changes` can change it. See "Monte Carlo studies" in the manual.

    Parameters
    ----------
    study
        A study that has a ``[var]`` table.
    estimator
        Whether to study the parameter estimates and their intervals. By default, the VAR's
        responses and their bands are studied.
    jobs
        The number of cores to use. The default is all of them. It does not change the result.
    checkpoint
        A folder in which finished replications are kept, so that an interrupted run can resume.
    scheduler
        The address of a Dask scheduler whose workers run the replications.
    progress
        Whether to show a progress bar.

    Returns
    -------
    VarAccuracy or EstimatorAccuracy
        The bias, root mean squared error and coverage of the responses or, with `estimator`, of the
        parameter estimates.

    Raises
    ------
    StudyError
        If the study has no VAR, or its design is not possible.
    MonteCarloError
        If the checkpoint was made with other settings.

    Examples
    --------
    >>> import irfmatch
    >>> design = {"montecarlo": {"replications": 10, "draws": 0}}
    >>> accuracy = irfmatch.run_montecarlo(irfmatch.load_study("nk").with_changes(design), jobs=1)
    >>> {"bias", "rmse"} <= set(accuracy.table.columns)
    True
    """
    if not isinstance(study, Study):
        raise StudyError(f"Expected a Study, not {type(study).__name__}. Use load_study(path).")
    keys = Keys(study)
    resources = Resources(jobs=jobs, checkpoint=checkpoint, scheduler=scheduler, progress=progress)
    plan = accuracy_plan(keys, estimator=estimator)
    return _shareable(plan.run(resources, context_of(keys, plan.KIND)), study)


def _shareable(result: Any, study: Study) -> Any:
    """The result, whose warnings name files as the study does, and each thing once."""
    texts = (text.replace(f"{study.folder}{os.sep}", "") for text in result.warnings)
    return replace(result, warnings=tuple(dict.fromkeys(texts)))
