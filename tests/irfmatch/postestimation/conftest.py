import pandas as pd
import pytest

import irfmatch

# The textbook New Keynesian model. With `rigid` = 0, output is at its natural level a.
TEXTBOOK = """
var y pi r a u growth; varexo e_a e_u e_r; parameters beta kappa phi rho_a rho_u rigid;
beta = 0.99; kappa = 0.2; phi = 1.5; rho_a = 0.8; rho_u = 0.5; rigid = 1;
model;
  y = y(+1) - (r - 1 - pi(+1));
  rigid*(pi - beta*pi(+1) - u) = kappa*(y - a);
  [name='policy'] r = 1 + phi*pi + e_r;
  a = rho_a*a(-1) + e_a;
  u = rho_u*u(-1) + e_u;
  growth = 0.5 + y - y(-1);
end;
shocks; var e_a; stderr 0.7; var e_u; stderr 0.2; var e_r; stderr 0.3; end;
varobs y pi r;
estimated_params;
  kappa, gamma_pdf, 0.3, 0.15; rho_a, beta_pdf, 0.6, 0.2; stderr e_a, inv_gamma_pdf, 1, inf;
end;
"""


@pytest.fixture(scope="package")
def model():
    return irfmatch.parse_model(TEXTBOOK)


@pytest.fixture(scope="package")
def data(model):
    return model.simulate(40, seed=1).set_axis(pd.period_range("2000Q1", periods=40, freq="Q"))


@pytest.fixture(scope="package")
def posterior(model, data):
    return irfmatch.estimate_posterior(model, data, draws=500, warmup=250, chains=2, jobs=1)
