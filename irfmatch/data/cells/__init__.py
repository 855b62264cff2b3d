"""Step 1: any source as a grid of cells, and what a single cell can be."""
