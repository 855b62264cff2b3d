"""Data-generating processes, replications on joblib, and summaries of accuracy.

Part of irfmatch.
"""

from irfcore.seeds import child_seed
from montecarlo.errors import MonteCarloError
from montecarlo.estimator_study import EstimatorAccuracy, estimator_accuracy
from montecarlo.processes import ModelPlusVarProcess, ModelProcess, Process, VarProcess
from montecarlo.replication import Replications, replicate
from montecarlo.var_study import VarAccuracy, var_accuracy

__all__ = [
    "EstimatorAccuracy",
    "ModelPlusVarProcess",
    "ModelProcess",
    "MonteCarloError",
    "Process",
    "Replications",
    "VarAccuracy",
    "VarProcess",
    "child_seed",
    "estimator_accuracy",
    "replicate",
    "var_accuracy",
]
