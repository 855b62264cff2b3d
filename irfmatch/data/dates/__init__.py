"""Step 3: from a run of dates to a frequency and periods."""
