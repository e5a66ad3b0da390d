"""The payoff matrix as Â + U M⁻¹ Vᵀ, with far fewer nonzeros than A.

Names are loaded on first use, so that `solvers.sparsify.estimate` does not bring in SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solvers.sparsify.blocks import sequence_weights
    from solvers.sparsify.build import sparsify
    from solvers.sparsify.factors import Sparsification
    from solvers.sparsify.interrupt import OutOfTimeError
    from solvers.sparsify.merge import MergedGame

__all__ = ["MergedGame", "OutOfTimeError", "Sparsification", "sequence_weights", "sparsify"]
_MODULES = dict(zip(__all__, ("merge", "interrupt", "factors", "blocks", "build"), strict=True))


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
