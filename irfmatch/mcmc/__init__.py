"""Priors, the posterior mode and Metropolis chains, for any likelihood."""
