from hypothesis import HealthCheck, settings

# The first example of a property may compile kernels, so none is timed.
settings.register_profile(
    "delab",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("delab")
