"""Games in sequence form and their solvers. Only the names in `__all__` are public."""
