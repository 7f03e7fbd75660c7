"""Which code made a run, and whether the present code still gives it."""
