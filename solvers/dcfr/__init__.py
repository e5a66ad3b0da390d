"""Discounted CFR (Brown and Sandholm 2019) on hold'em, in float32 vector kernels.

It departs from the paper in its default discounts and in a little prediction (see `schedule`); giving
alpha, beta or gamma restores the paper's. Each update runs `descend`, `sweep` and `ascend` over the
`blocks` of the tree.
"""

from solvers.dcfr.solver import solve

__all__ = ["solve"]
