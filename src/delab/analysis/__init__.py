"""Statistics, tables and figures from tidy tables of runs. `report.Report` is the way in."""
