"""From params.yaml to the runs that are wanted, and the plan for those that are missing."""
