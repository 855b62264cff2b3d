# The public interface. Type checkers read this list, and so does the lazy loader in __init__.py.

from dsge import (
    Model as Model,
    ModelError as ModelError,
    SolutionError as SolutionError,
    load_model as load_model,
    parse_model as parse_model,
)
from dsge.firm_capital import (
    firm_specific_duration as firm_specific_duration,
    firm_specific_gamma as firm_specific_gamma,
    homogeneous_duration as homogeneous_duration,
    homogeneous_gamma as homogeneous_gamma,
)
from dsge.firm_distribution import firm_distribution as firm_distribution
from dsge.likelihood import (
    likelihood_function as likelihood_function,
    log_likelihood as log_likelihood,
)
from irfcore.errors import IrfmatchError as IrfmatchError
from irfmatch.data import (
    read_data as read_data,
    read_responses as read_responses,
    write_csv as write_csv,
)
from irfmatch.errors import (
    DataError as DataError,
    EstimationError as EstimationError,
    StudyError as StudyError,
)
from irfmatch.estimators.bayesian import match_bayesian as match_bayesian
from irfmatch.estimators.comparison import Comparison as Comparison, compare as compare
from irfmatch.estimators.examination import (
    fit_test as fit_test,
    profile as profile,
    sensitivity as sensitivity,
)
from irfmatch.estimators.fit import Fit as Fit
from irfmatch.estimators.likelihood import estimate_posterior as estimate_posterior
from irfmatch.estimators.match import match as match
from irfmatch.estimators.posterior import (
    Posterior as Posterior,
    sample_posterior as sample_posterior,
)
from irfmatch.figures import plot as plot
from irfmatch.figures.var_analysis import plot_bands as plot_bands
from irfmatch.mcmc.priors import Prior as Prior
from irfmatch.postestimation import (
    forecast as forecast,
    shock_contributions as shock_contributions,
    smooth as smooth,
)
from irfmatch.postestimation.policy import loss_surface as loss_surface
from irfmatch.postestimation.shares import variance_shares as variance_shares
from irfmatch.problem.free import Free as Free
from irfmatch.reports.dynare import to_matched_irfs as to_matched_irfs
from irfmatch.reports.latex import to_latex as to_latex
from irfmatch.reports.loading import load_result as load_result
from irfmatch.reports.writers.accuracy import save_accuracy as save_accuracy
from irfmatch.study.study import (
    Study as Study,
    load_study as load_study,
    run_montecarlo as run_montecarlo,
)
from irfmatch.version import __version__ as __version__
from montecarlo import MonteCarloError as MonteCarloError, replicate as replicate
from montecarlo.estimator_study import (
    EstimatorAccuracy as EstimatorAccuracy,
    estimator_accuracy as estimator_accuracy,
)
from montecarlo.processes import (
    ModelPlusVarProcess as ModelPlusVarProcess,
    ModelProcess as ModelProcess,
    Process as Process,
    VarProcess as VarProcess,
)
from montecarlo.var_study import VarAccuracy as VarAccuracy, var_accuracy as var_accuracy
from var import (
    SVAR as SVAR,
    ExternalInstrument as ExternalInstrument,
    Fisher as Fisher,
    LongRun as LongRun,
    Recursive as Recursive,
    Report as Report,
    Responses as Responses,
    SignRestrictions as SignRestrictions,
    VarError as VarError,
    ZeroRestrictions as ZeroRestrictions,
    fit_svar as fit_svar,
)
from var.analysis.history import historical_decomposition as historical_decomposition
from var.analysis.lags import select_lags as select_lags, stability as stability
from var.analysis.specification import (
    overidentification_test as overidentification_test,
    residual_tests as residual_tests,
)
from var.analysis.variance import (
    forecast_error_shares as forecast_error_shares,
    spectral_shares as spectral_shares,
)
from var.projections import local_projections as local_projections
