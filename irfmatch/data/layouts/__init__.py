"""Step 2: which cells are names, dates and values. Each layout has a file."""
