"""A study's report: saving its items, and executing its notebook or single cells of it."""
