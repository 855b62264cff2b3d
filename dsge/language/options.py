"""Every option of stoch_simul, estimation and method_of_moments in the manual of Dynare 6.

Each is honoured, has no effect on the answer, or is named in a notice, as is an unknown one.
"""

from collections.abc import Mapping

from dsge.language.source import Command, OptionValue
from dsge.language.syntax.keywords import words
from irfcore.errors import did_you_mean

_SOLUTION = words("qz_criterium loglinear")
_SAMPLING = words("mh_replic mh_nblocks mh_drop mh_conf_sig mode_compute mode_file")
# Studies honour these. A call such as estimate_posterior has arguments in their place.
RUN_ONLY = _SAMPLING | words("datafile xls_sheet xls_range")
HONOURED = {
    "stoch_simul": _SOLUTION | words("hp_filter bandpass_filter partial_information"),
    "estimation": _SOLUTION
    | _SAMPLING
    | words(
        """first_obs nobs prefilter presample logdata lik_init diffuse_filter kalman_algo
        datafile xls_sheet xls_range smoother forecast filtered_vars partial_information"""
    ),
    "method_of_moments": _SAMPLING | words("qz_criterium irf_matching_file relative_irf"),
}

# What Dynare prints, draws and saves, and what our own options and methods choose.
_OUTPUT = words(
    """nograph graph nodisplay graph_format noprint print tex verbose dirname nocorr nomoments
    nodecomposition nofunctions nomodelsummary irf irf_shocks irf_plot_threshold ar dr_display_tol
    plot_priors posterior_nograph posterior_graph nodiagnostic silent_optimizer mode_check
    mode_check_neighbourhood_size mode_check_symmetric_plots mode_check_number_of_points
    no_posterior_kernel_density taper_steps geweke_interval brooks_gelman_plotrows
    raftery_lewis_diagnostics raftery_lewis_qrs selected_variables_only consider_only_observed
    consider_all_endogenous consider_all_endogenous_and_auxiliary smoother_redux sub_draws
    posterior_max_subsample_draws contemporaneous_correlation conditional_variance_decomposition
    conf_sig"""
)
# How Dynare computes what we compute in another way.
_ALGORITHMS = words(
    """k_order_solver aim_solver dr dr_cycle_reduction_tol dr_logarithmic_reduction_tol
    dr_logarithmic_reduction_maxiter qz_zero_threshold schur_vec_tol solve_algo sylvester
    sylvester_fixed_point_tol lyapunov lyapunov_complex_threshold lyapunov_fixed_point_tol
    lyapunov_doubling_tol lyapunov_square_root_solver_tol filtered_theoretical_moments_grid
    hp_ngrid add_tiny_number_to_cholesky additional_optimizer_steps optim analytic_jacobian
    analytic_derivation analytic_standard_errors se_tolx huge_number cova_compute
    use_penalized_objective_for_hessian fast_kalman_filter kalman_tol diffuse_kalman_tol
    use_univariate_filters_if_singularity_is_detected keep_kalman_algo_if_singularity_is_detected
    rescale_prediction_error_covariance no_init_estimation_check_first_obs mh_jscale mh_init_scale
    mh_init_scale_factor mh_tune_jscale mh_tune_guess mcmc_jumping_covariance mh_recover"""
)
# They act only on simulations, at a higher order, or on matching moments, which get a notice.
_DORMANT = words(
    """drop replic simul_replic pruning number_of_particles resampling resampling_threshold
    resampling_method filter_algorithm proposal_approximation distribution_approximation
    cpf_weights nonlinear_filter_initialization particle_filter_options dsge_varlag burnin seed
    bounded_shock_support simulation_multiple bartlett_kernel_lag
    mh_initialize_from_previous_mcmc_directory mh_initialize_from_previous_mcmc_record
    mh_initialize_from_previous_mcmc_prior"""
)
WITHOUT_EFFECT = _OUTPUT | _ALGORITHMS | _DORMANT

_INSTEAD = {
    "order": "the model is solved to first order",
    "relative_irf": "shocks are one standard deviation",
    "periods": "moments are theoretical, not those of a simulation",
    "hp_filter one_sided_hp_filter bandpass_filter": "that filter is not applied to moments",
    "mom_method": "only responses are matched, not moments",
    "simulation_method": "responses are those of the first-order solution",
    "weighting_matrix weighting_matrix_scaling_factor penalized_estimator": (
        "the weights are those of matched_irfs"
    ),
    "mh_posterior_mode_estimation": "the search for the mode begins at the starting values",
    "load_mh_file load_results_after_load_mh mh_initialize_from_previous_mcmc": (
        "Dynare's chains are not read"
    ),
    "posterior_sampling_method posterior_sampler_options": (
        "the same posterior is sampled with irfmatch's own sampler"
    ),
    "harvey_scale_factor": "lik_init=2 starts from a variance of 10",  # a field of options_
    "prior_trunc": "priors are not truncated",
    "endogenous_prior": "the priors are those of estimated_params alone",
    "conditional_likelihood": "the likelihood is that of the Kalman filter",
    "heteroskedastic_filter": "shocks have constant variances",
    "dsge_var": "the likelihood is that of the model, not of a DSGE-VAR",
    "spectral_density bayesian_irf moments_varendo filtered_vars smoother forecast "
    "filter_covariance filter_step_ahead filter_decomposition smoothed_state_uncertainty": (
        "irfmatch does not produce that output from this option"
    ),
    "datafile xls_sheet xls_range first_obs nobs prefilter presample logdata lik_init "
    "diffuse_filter kalman_algo loglinear irf_matching_file mh_replic mh_nblocks mh_drop "
    "mh_conf_sig mode_compute mode_file": "it has no effect here",
}
NOTICED = {name: instead for names, instead in _INSTEAD.items() for name in names.split()}
KNOWN = WITHOUT_EFFECT.union(NOTICED, *HONOURED.values())

_FIELDS = {"mh_nblck": "mh_nblocks"}

# Values that ask for what we do anyway. For any other option, that value is 0.
_AS_WE_DO: dict[str, tuple[OptionValue, ...]] = {
    "order": (1,),
    "mom_method": ("irf_matching",),
    "simulation_method": ("stoch_simul",),
    "posterior_sampling_method": ("random_walk_metropolis_hastings",),
    "weighting_matrix_scaling_factor": (1,),
    "mh_replic": (),
    "harvey_scale_factor": (10,),
}


def assigned_options(fields: Mapping[str, OptionValue]) -> dict[str, OptionValue]:
    """The options among the fields of options_ that a file has set. The rest are Dynare's own."""
    named = {_FIELDS.get(field, field): value for field, value in fields.items()}
    return {name: value for name, value in named.items() if name in KNOWN}


def option_notices(command: Command, *, linear: bool) -> list[str]:
    """Return a notice for each way in which the result differs from what the options ask for."""
    ignored: dict[str, list[str]] = {}
    notices = []
    for name, value in command.options.items():
        if name not in KNOWN:
            offer = did_you_mean(name, sorted(KNOWN))
            notices.append(
                f"{command.kind} has no option '{name}' in Dynare 6. It is ignored. {offer}"
            )
        elif (
            name in NOTICED and name not in HONOURED[command.kind] and _differs(name, value, linear)
        ):
            is_short = value is not True and not isinstance(value, tuple)
            ignored.setdefault(NOTICED[name], []).append(f"{name}={value}" if is_short else name)
    for instead, names in ignored.items():
        notices.append(f"{', '.join(names)} {'are' if names[1:] else 'is'} ignored: {instead}.")
    if command.kind == "stoch_simul" and "order" not in command.options and not linear:
        notices.append("the model is solved to first order; Dynare's default is second.")
    return [f"{command.place}: {notice.strip()}" for notice in notices]


def _differs(name: str, value: OptionValue, linear: bool) -> bool:
    plain = value.lower() if isinstance(value, str) else value
    return not (name == "order" and linear) and plain not in _AS_WE_DO.get(name, (0,))
