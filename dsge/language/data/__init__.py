"""MATLAB's data files and array formulas. There are no loops and no functions of the user's."""
