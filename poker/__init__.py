"""Cards, ranges, the spec and the betting tree.

Only the names in `__all__` are public. The modules within are internal, and may change in any release.
"""

from typing import TYPE_CHECKING

from poker.errors import InputError, TooLargeError
from poker.exports import lazily

if TYPE_CHECKING:
    from poker.options import SolverOptions
    from poker.spec import Spec, load_spec, parse_spec
else:
    __getattr__ = lazily(
        __name__, {"SolverOptions": "options", "Spec": "spec", "load_spec": "spec", "parse_spec": "spec"}
    )

__all__ = ["InputError", "SolverOptions", "Spec", "TooLargeError", "load_spec", "parse_spec"]
