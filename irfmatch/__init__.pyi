# The public interface. Type checkers read this list, and so does lazy_loader.

from .data import read_data as read_data, read_responses as read_responses, write_csv as write_csv
from .errors import (
    DataError as DataError,
    EstimationError as EstimationError,
    StudyError as StudyError,
)
from .estimators.bayesian import match_bayesian as match_bayesian
from .estimators.better_fit import better_fit_test as better_fit_test
from .estimators.comparison import Comparison as Comparison, compare as compare
from .estimators.examination import (
    fit_test as fit_test,
    profile as profile,
    sensitivity as sensitivity,
)
from .estimators.fit import Fit as Fit
from .estimators.likelihood import estimate_posterior as estimate_posterior
from .estimators.match import match as match
from .estimators.posterior import Posterior as Posterior, sample_posterior as sample_posterior
from .figures import plot as plot
from .figures.var_analysis import plot_bands as plot_bands
from .mcmc.priors import Prior as Prior
from .postestimation import (
    forecast as forecast,
    shock_contributions as shock_contributions,
    smooth as smooth,
)
from .postestimation.counterfactuals import counterfactual as counterfactual
from .postestimation.design_bias import design_bias as design_bias
from .postestimation.policy import loss_surface as loss_surface
from .postestimation.shares import variance_shares as variance_shares
from .problem.free import Free as Free
from .problem.function_model import FunctionModel as FunctionModel
from .reexports import (
    SVAR as SVAR,
    EstimatorAccuracy as EstimatorAccuracy,
    ExternalInstrument as ExternalInstrument,
    Fisher as Fisher,
    IrfmatchError as IrfmatchError,
    LongRun as LongRun,
    MaxShare as MaxShare,
    Minnesota as Minnesota,
    Model as Model,
    ModelError as ModelError,
    ModelPlusVarProcess as ModelPlusVarProcess,
    ModelProcess as ModelProcess,
    MonteCarloError as MonteCarloError,
    Process as Process,
    Projections as Projections,
    Recursive as Recursive,
    Report as Report,
    Responses as Responses,
    SignRestrictions as SignRestrictions,
    SolutionError as SolutionError,
    VarAccuracy as VarAccuracy,
    VarError as VarError,
    VarProcess as VarProcess,
    ZeroRestrictions as ZeroRestrictions,
    estimator_accuracy as estimator_accuracy,
    firm_distribution as firm_distribution,
    firm_specific_duration as firm_specific_duration,
    firm_specific_gamma as firm_specific_gamma,
    fit_projections as fit_projections,
    fit_svar as fit_svar,
    forecast_error_shares as forecast_error_shares,
    historical_decomposition as historical_decomposition,
    homogeneous_duration as homogeneous_duration,
    homogeneous_gamma as homogeneous_gamma,
    likelihood_function as likelihood_function,
    load_model as load_model,
    local_projections as local_projections,
    log_likelihood as log_likelihood,
    overidentification_test as overidentification_test,
    parse_model as parse_model,
    replicate as replicate,
    residual_tests as residual_tests,
    select_lags as select_lags,
    spectral_shares as spectral_shares,
    stability as stability,
    var_accuracy as var_accuracy,
)
from .reports.dynare import to_matched_irfs as to_matched_irfs
from .reports.estimates_table import estimates_table as estimates_table
from .reports.latex import to_latex as to_latex
from .reports.loading import load_result as load_result
from .reports.writers.accuracy import save_accuracy as save_accuracy
from .study.study import Study as Study, load_study as load_study, run_montecarlo as run_montecarlo
from .version import __version__ as __version__
