import pytest
from hypothesis import given, strategies as st

from irfcore.formula import FormulaError, evaluate, names, parse


def value(text, **known):
    return evaluate(parse(text), known.__getitem__, {"twice": lambda x: 2 * x})


@pytest.mark.parametrize(
    ("text", "expected"),
    [("1+2*3", 7), ("-2^2", -4), ("2**3**2", 512), ("2^-1", 0.5), ("8/4/2", 1), ("1-2-+3", -4)],
)
def test_precedence_is_that_of_mathematics(text, expected):
    assert value(text) == expected


def test_names_may_be_keywords_accented_or_quoted():
    assert names(parse("lambda + twice(`real GDP`) / chômage + lambda")) == (
        "lambda",
        "real GDP",
        "chômage",
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 +", "ends too early"),
        ("__import__('os')", "character 12"),
        ("twise(1)", "Did you mean 'twice'"),
        ("twice(1, 2)", r"Write twice\(x\)"),
        ("1/0", "not a real number"),
        ("9^9^9", "not a real number"),
        ("(-1)^0.5", "not a real number"),
        ("-" * 1000 + "1", "may nest"),
    ],
)
def test_bad_formulas_are_explained(text, message):
    with pytest.raises(FormulaError, match=message):
        value(text)


@given(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6))
def test_printed_numbers_read_back(a, b):
    assert value(f"{a!r} * x - twice({b!r})", x=3.0) == a * 3.0 - 2 * b


def test_an_error_carries_nothing_that_a_cluster_could_not_send_back():
    with pytest.raises(FormulaError) as caught:
        parse("1 +")
    assert caught.value.__context__ is None


@pytest.mark.parametrize(
    ("text", "functions", "hint"),
    [
        ("x(-2)", ["lag"], r"lag\(x, 2\)"),
        ("x(+1)", ["lead"], r"lead\(x, 1\)"),
        ("ln(x)", ["lag", "log"], "Did you mean 'log'"),
        ("log(x/y)", ["lag"], "must be linear"),
    ],
)
def test_dynares_notation_in_a_formula(text, functions, hint):
    with pytest.raises(FormulaError, match=hint):
        evaluate(parse(text), lambda name: 1.0, dict.fromkeys(functions, abs))
