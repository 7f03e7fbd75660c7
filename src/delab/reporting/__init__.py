"""Running notebooks: whole and with Jupyter for a report, or cell by cell and without."""
