"""One module for each kind of result: it writes the result's folder, and reads it back."""

from irfmatch.reports.writers import accuracy, fit, posterior

READERS = {
    "fit": fit.read,
    "posterior": posterior.read,
    "var accuracy": accuracy.read_var,
    "estimator accuracy": accuracy.read_estimator,
}
