"""Cards, ranges, the spec and the betting tree. Only the names in `__all__` are public."""
