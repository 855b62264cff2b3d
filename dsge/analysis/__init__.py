"""What a solved model implies: moments and diagnostics."""
