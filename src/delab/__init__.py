"""Differential evolution: exact CEC benchmarks, faithful algorithms, reproducible studies."""
