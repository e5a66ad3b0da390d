"""Exact equilibria by linear programming, and the best pure strategy by integer programming."""
