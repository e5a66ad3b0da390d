"""A certified solution: its stored record, and reading one node of it."""
