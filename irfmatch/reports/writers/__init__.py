"""One module for each kind of result: it writes the result's folder, and reads it back."""

from irfmatch.reports.writers import accuracy, design_bias, fit, posterior

READERS = {
    "fit": fit.read,
    "posterior": posterior.read,
    "design bias": design_bias.read,
    "var accuracy": accuracy.read_var,
    "estimator accuracy": accuracy.read_estimator,
}
