"""The decorators of compiled functions."""

import numpy as np
from numba import njit

from irfcore.kernels import compiled_inside, prefer_small_code


def test_an_inner_function_runs_in_a_kernel_with_its_own_options_and_also_in_python():
    @compiled_inside(error_model="numpy")
    def ratio(a, b):
        prefer_small_code()
        return a / b

    assert njit(lambda a, b: ratio(a, b))(1.0, 0.0) == np.inf
    assert ratio(1.0, 4.0) == 0.25
