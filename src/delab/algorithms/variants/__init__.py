"""DE variants: each decides its own parameters, mutation and adaptation."""
