"""The words that start a Dynare statement. Any other line at the top level is MATLAB."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = words(
    """var varexo varexo_det parameters predetermined_variables trend_var log_trend_var
    change_type model_local_variable"""
)

# The parameters and shocks count as they stand at the first of these.
COMPUTING = words(
    """stoch_simul estimation method_of_moments simul perfect_foresight_setup
    perfect_foresight_solver perfect_foresight_with_expectation_errors_setup
    perfect_foresight_with_expectation_errors_solver extended_path identification
    dynare_sensitivity sensitivity calib_smoother forecast occbin_setup occbin_solver osr"""
)

_OPTIMAL_POLICY = (
    "makes Dynare derive an optimal policy, which is not supported. Put a policy rule, or the "
    "planner's first-order conditions, in the model block"
)
_GENERATES_EQUATIONS = "makes Dynare write equations, which is not supported. Write them out"
# These change the model wherever they stand.
REFUSED = {
    **dict.fromkeys(words("ramsey_model ramsey_policy discretionary_policy"), _OPTIMAL_POLICY),
    **dict.fromkeys(words("pac_model var_expectation_model"), _GENERATES_EQUATIONS),
    "heterogeneity_dimension": "declares heterogeneous agents, which are not supported",
}
# These change it only before the first computing command.
REFUSED_BEFORE_COMPUTING = {
    "osr": "optimizes the policy rule, which is not supported. Assign its optimal coefficients "
    "and remove the command",
}

BLOCKS = words(
    """model steady_state_model initval endval histval shocks mshocks estimated_params
    estimated_params_init estimated_params_bounds estimated_params_remove matched_irfs
    matched_irfs_weights matched_moments observation_trends deterministic_trends optim_weights
    osr_params_bounds homotopy_setup conditional_forecast_paths svar_identification
    moment_calibration irf_calibration ramsey_constraints shock_groups init2shocks epilogue
    filter_initial_state heteroskedastic_shocks occbin_constraints generate_irfs model_replace
    pac_target_info shock_paths perfect_foresight_controlled_paths calib_var verbatim"""
)

_OTHER_COMMANDS = words(
    """steady check resid varobs varexobs unit_root_vars sigma_e model_options periods dsample
    model_info model_diagnostics model_comparison planner_objective evaluate_planner_objective
    osr_params load_params_and_steady_state
    external_function rplot dynatype dynasave save_params_and_steady_state
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model write_latex_parameter_table write_latex_definitions
    write_latex_prior_table collect_latex_files shock_decomposition realtime_shock_decomposition
    plot_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    conditional_forecast plot_conditional_forecast bvar_density bvar_forecast bvar_irf sbvar svar
    markov_switching ms_estimation ms_simulation ms_compute_mdd ms_compute_probabilities ms_irf
    ms_forecast ms_variance_decomposition svar_global_identification_check initval_file
    histval_file smoother2histval set_time data prior_function posterior_function
    occbin_write_regimes occbin_graph var_model trend_component_model compilation_setup
    print_bytecode_dynamic_model print_bytecode_static_model model_remove var_remove"""
)

KEYWORDS = DECLARATIONS.union(COMPUTING, REFUSED, REFUSED_BEFORE_COMPUTING, BLOCKS, _OTHER_COMMANDS)

# Where a name should be, one of these shows that the statement before lacks its semicolon.
RESERVED = DECLARATIONS | words("model end initval shocks varobs steady_state_model stoch_simul")

OPENS = words("if for parfor while switch try function unwind_protect")
BRANCHES = words("else elseif case otherwise catch unwind_protect_cleanup")
CLOSES = words("end end_try_catch end_unwind_protect") | {f"end{word}" for word in OPENS}

WRITES_FILES = words("save csvwrite dlmwrite xlswrite writetable writematrix")
# Harmless calls that later code may rely on, so Octave runs them if it may.
LASTING_CALLS = WRITES_FILES | words("addpath rmpath cd mkdir global pkg rng rand randn")

# MATLAB and Dynare functions that leave the model alone when they are called for their effect.
HARMLESS_CALLS = WRITES_FILES | words(
    """addpath rmpath path cd pwd mkdir delete rmdir close clc clf clear clearvars home format
    more warning error assert disp display fprintf printf sprintf puts fdisp fflush fclose fopen
    dprintf skipline tic toc diary echo pause beep dbstop savefig saveas print
    rng rand randn set_dynare_seed set_dynare_threads pkg global
    figure subplot plot bar hist histogram scatter line hold grid box axis xlim ylim title
    sgtitle xlabel ylabel legend text set drawnow orient who whos size isempty exist
    dynare_version send_endogenous_variables_to_workspace send_exogenous_variables_to_workspace
    send_irfs_to_workspace break continue return"""
)
