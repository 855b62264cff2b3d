"""Results on disk: the folder of a run, its report, and reading it back."""
