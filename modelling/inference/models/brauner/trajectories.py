"""Coordinates for a daily random walk that counts see only through a long delay.

The delay blurs out everything faster than a fortnight. So a curve's daily changes are split by a
cosine transform: a few *smooth* waves, which the counts pin down, and many *rough* ones, which keep
their prior. The curve's level is taken where its counts are, not on day 0.
"""

from typing import NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from scipy.fft import dct

from modelling.inference.delays import delayed

SHORTEST_SMOOTH_PERIOD = 14


class Waves(NamedTuple):
    """The two bases are orthonormal together, and zero on days without noise."""

    smooth: np.ndarray  # [days, waves]
    rough: np.ndarray  # [days, waves]

    @classmethod
    def over(cls, noisy: range, days: int) -> Self:
        basis = np.zeros((days, len(noisy)))
        basis[noisy] = dct(np.eye(len(noisy)), norm="ortho")
        return cls(*np.hsplit(basis, [-(-2 * len(noisy) // SHORTEST_SMOOTH_PERIOD)]))

    def through_renewal(self, generation: np.ndarray) -> Self:
        """Scale each rough wave to the change in log infections that unit noise on R causes."""
        days, smooth = self.smooth.shape
        turn = np.exp(-1j * np.pi * np.arange(smooth, days) / days)
        feedback = np.polynomial.polynomial.polyval(turn, generation)
        return self._replace(rough=self.rough * np.abs((1 - turn) / (1 - feedback)))


def visibility(observed: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """[days, regions]: the share of each day's infections that is reported on an observed day."""
    return delayed(1.0 * observed[::-1], weights)[::-1]


def accumulate(changes: Array, level: Array, visible: np.ndarray) -> tuple[Array, Array]:
    """The curve with these daily changes whose mean over its visible days is `level`.

    Also its value before day 0, which is `level` itself if no day is visible.
    """
    walked = jnp.tensordot(jnp.tri(len(changes)), changes, 1)
    initial = level - jnp.sum(visible * walked, axis=0) / (visible.sum(axis=0) + 1e-12)
    return initial + walked, initial
