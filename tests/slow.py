"""The tests that `make test` leaves to `make test-slow`, because they compile for longest.

Most run an example, or repeat for a second precision or a derived law a check that `make test` makes.
"""

import re

BUILT = "Truncated .*|Mixture.*|from_.*|OrderStatistic"
COSTLY = f"{BUILT}|Truncated|Transformed|Beta|BetaPrime|F|VonMises|.*Binomial|Histogram"
DERIVED = "Chi2?|Maxwell|Nakagami|InverseGamma|LogGamma|GeneralizedNormal|BetaPrime|F"
ITERATIVE = f"{DERIVED}|Beta|StudentT|InverseGaussian|VonMises"

PATTERNS = [
    rf"test_(gradients_follow_the_implicit_rule|under_vmap_a_bad_parameter\w+)\[({COSTLY})\]",
    rf"test_(draws_are_quantiles\w+|round_trips_and_edges)\[({COSTLY}|{ITERATIVE})-float64\]",
    r"test_(draws_are_quantiles\w+|round_trips_and_edges)\[(Truncated .*|Mixture .*|from_.*|Negative.*)-.*",
    rf"test_gradients_follow_the_implicit_rule\[({DERIVED}|PowerLaw .*)\]",
    rf"test_(draws_rise_stay_in_the_support|extreme_parameters_give_the_right)\w+\[({ITERATIVE})\]",
    rf"test_quantiles_are_within_budget\[(float..-({DERIVED}|VonMises|.*Binomial)|float64-Poisson)\]",
    r"test_the_same_shape\w+\[(chisquare|loggamma|.*maxwell|generalized_normal|f|multinomial)\]",
    r"test_first_and_second_derivatives\[.*",
    "test_four_devices",
    r"test_(the_quantile_of_a_cdf_is_its_count|the_power_law_is_smooth\w+)\[float64.*",
    r"test_(counts_rise\w+|extreme_parameters_give_the_right_count_or_nan|shared_parameters\w+)\[Negative.*",
    r"test_gamma_in_both_far_tails\[float64\]",
    r"test_code_runs\[.*",
    r"test_(queue_sensitivities|copula|lifetime_model|own_density)",
    r"test_(variational|demo|inversion|fading|three_ways)",
    r"test_(inversion_couples|nuts_samples|svi_finds|gradient_descent_through_draws)\w+",
    r"test_(built_under_jit_and_vmap_with_a_closure|masses_far_from_zero_under_jit_with_their_gradient)",
    "test_steps_of_a_narrow_window_round_trip",
    "test_a_bound_in_a_gap_moves_to_the_mass",
    "test_counts_give_integers_and_round_trip",
    "test_a_table_(follows_the_quantile_into_its_valleys|across_gaps_keeps_ties_and_has_gradients)",
    r"test_tables_of_a_variate_or_its_logarithm\[(lopsided beta|inverse gamma|chi)\]",
    r"test_every_kind_of_window\w+\[(Exponential-.*|Poisson-.*|Normal-(logcdf|icdf))\]",
    "test_gradients_are_those_of_the_quantile",
    "test_gradient_and_hessian_of_draws_agree_with_differences",
    "test_a_batch_gets_a_table_for_each_law",
    "test_gradients_of_draws_at_a_pole_and_of_the_density",
    "test_an_atom_beside_a_density",
    r"test_each_draw_is_the_quantile_of_its_uniform\[float64-Negative.*",
]


def is_slow(name):
    return any(re.fullmatch(pattern, name) for pattern in PATTERNS)
