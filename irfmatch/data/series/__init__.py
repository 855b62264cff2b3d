"""Step 4: columns on one timeline, formulas of them, and the checked frame."""
