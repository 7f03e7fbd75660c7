"""What only Numba cares about: decorators, lanes, random streams and the eigensolver."""
