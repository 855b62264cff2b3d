"""model_replace, model_remove and var_remove."""

import pytest

from dsge import parse_model
from tests.dsge.language.support import refusal

MODEL = """var y a b c; varexo e; parameters spare;
model;
[name='main'] y = 0.5*y(-1) + e + a;
[name='first', endogenous='a'] 0 = a - e;
[kind='log'] exp(b) = 1 + y;
[name='last', kind='sum'] c = y + 1;
end;
shocks; var e = 1; end;
"""


def test_model_replace():
    model = parse_model(MODEL + "model_replace('main'); y = 0.9*y(-1) + a; end;")
    assert model.responses(2)["e", "y"].tolist() == pytest.approx([1, 0.9])


def test_model_remove_makes_a_shock_of_a_variable_that_is_still_used():
    edits = "model_remove('first', kind='log', [name='last', kind='sum']); var_remove spare;"
    model = parse_model(MODEL + edits)
    assert (model.variables, model.shocks, dict(model.parameters)) == (("y",), ("a", "e"), {})
    assert model.responses(2)["e", "y"].tolist() == pytest.approx([1, 0.5])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ("model_remove('mian');", "9:14: No equation above has the tag 'mian'"),
        ("model_remove([name='last', kind='log']);", "No equation above"),
        ("model_remove;", "Expected model_remove("),
        ("model; [name='x'] y + c = 0; end; model_remove('x');", "endogenous='NAME'"),
        ("var_remove c;", "an equation uses it"),
    ],
)
def test_faults(edit, message):
    assert message in refusal(edit, base=MODEL)
