"""The matching problem: which responses, their model counterparts, weights, and the search."""
