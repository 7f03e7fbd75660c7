"""Where runs are computed: worker processes, here or behind Dask."""
