"""A change of variables that smooths the kink of a Laplace prior.

Each leapfrog step across a jump in the gradient spoils the energy, and for effects near zero that
is what limits the step size. Writing x = bend(v), with a bend whose log slope has the opposite
kink, gives v a density with a continuous gradient. `jump` is how far the slope of x's log density
drops at zero; where it is 0, nothing is bent.
"""

from typing import Any

import numpy as np

FLATTENING = 0.3  # How far the bend's slope falls below 1 at zero.


def _shape(jump: Any) -> tuple[Any, Any]:
    return (jump > 0) * FLATTENING, jump * (1 - FLATTENING) ** 2 / (4 * FLATTENING)


def bend(v: Any, jump: Any) -> tuple[Any, Any]:
    """x, and its slope in v."""
    flattening, sharpness = _shape(jump)
    nearness = 1 / (1 + sharpness * abs(v))
    return v * (1 - flattening * nearness), 1 - flattening * nearness**2


def unbend(x: np.ndarray, jump: np.ndarray) -> np.ndarray:
    flattening, sharpness = _shape(jump)
    linear = 1 - flattening - sharpness * abs(x)
    return 2 * x / (linear + np.sqrt(linear**2 + 4 * sharpness * abs(x)))
