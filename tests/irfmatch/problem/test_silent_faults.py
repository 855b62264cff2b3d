"""Problems that would give a wrong number without a word."""

import pytest

import irfmatch
from irfmatch import EstimationError
from tests.irfmatch.cases import NK_SCHEME, ar1, noisy_table

STUDY = irfmatch.load_study("nk")
TARGET = irfmatch.Responses.from_frame(noisy_table())


def warnings_after(variable, factor):
    data = STUDY.data()
    data[variable] *= factor
    target = irfmatch.fit_svar(data, lags=2, identification=NK_SCHEME).responses(16, draws=100)
    options = STUDY.match_options() | {"interval": "sandwich", "starts": 1}
    return [
        text
        for text in irfmatch.match(STUDY.model(), target, **options).warnings
        if "units" in text
    ]


@pytest.mark.parametrize("factor", [100, 0.01, 400, 1 / 400])
@pytest.mark.parametrize("variable", ["output", "inflation", "interest_rate"])
def test_wrong_units_are_seen_although_the_fit_hides_them(variable, factor):
    assert any(f"'{variable}'" in text for text in warnings_after(variable, factor))


def test_right_units_give_no_warning():
    assert not warnings_after("output", 1)


def test_responses_with_no_error_are_not_dropped_in_silence():
    table = noisy_table()
    table.loc[2:4, "std_error"] = 0.0
    fit = irfmatch.match(ar1(), irfmatch.Responses.from_frame(table), ["rho", "size"])
    assert fit.matched == len(table) - 3
    assert any(text.startswith("3 response(s) are not zero") for text in fit.warnings)


def test_the_hessian_needs_inverse_variances():
    def complains(weights):
        fit = irfmatch.match(ar1(), TARGET, ["rho"], weights=weights, interval="hessian")
        return any("inverse variances" in text for text in fit.warnings)

    assert complains("identity") and complains(100 / TARGET.std_errors**2)
    assert not complains("diagonal") and not complains(1 / TARGET.std_errors**2)


@pytest.mark.parametrize(
    "wrong",
    [
        {"horizons": 2.5},
        {"horizons": "4"},
        {"horizons": True},
        {"horizons": [[0, 1]]},
        {"horizons": range(10**12)},
        {"derived": ["rho"]},
        {"derived": {"x": 3}},
        {"observables": "y"},
        {"observables": {"y": 1}},
        {"variables": 3},
        {"shocks": [None]},
        {"free": {"rho": ("0", "1")}},
        {"free": {"rho": (0, float("nan"))}},
        {"free": 3},
    ],
    ids=str,
)
def test_an_argument_of_the_wrong_type_is_explained(wrong):
    with pytest.raises(EstimationError):
        irfmatch.match(ar1(), TARGET, **{"free": ["rho"]} | wrong)
