"""The public names of the lower packages, since lazy_loader looks only inside irfmatch."""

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
from montecarlo import (
    EstimatorAccuracy as EstimatorAccuracy,
    ModelPlusVarProcess as ModelPlusVarProcess,
    ModelProcess as ModelProcess,
    MonteCarloError as MonteCarloError,
    Process as Process,
    VarAccuracy as VarAccuracy,
    VarProcess as VarProcess,
    estimator_accuracy as estimator_accuracy,
    replicate as replicate,
    var_accuracy as var_accuracy,
)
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
    forecast_error_shares as forecast_error_shares,
    historical_decomposition as historical_decomposition,
    local_projections as local_projections,
    overidentification_test as overidentification_test,
    residual_tests as residual_tests,
    select_lags as select_lags,
    spectral_shares as spectral_shares,
    stability as stability,
)
