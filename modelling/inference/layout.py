"""A point's named parameters as one flat vector: shared, then scales, then local, then noise."""

from dataclasses import dataclass
from math import prod
from typing import Any, Self

import numpy as np

from modelling.inference.posterior import Block, Point

Shapes = tuple[tuple[str, tuple[int, ...]], ...]


def _size(shapes: Shapes) -> int:
    return sum(prod(shape) for _, shape in shapes)


def _named(vector: Any, shapes: Shapes) -> Block:
    block, start = {}, 0
    for name, shape in shapes:
        block[name] = vector[start : start + prod(shape)].reshape(shape)
        start += prod(shape)
    return block


@dataclass(frozen=True)
class Layout:
    """Shared parameters and scales together are the *common* parameters."""

    shared: Shapes
    local: Shapes
    scales: Shapes
    noise: Shapes

    @classmethod
    def of(cls, point: Point) -> Self:
        return cls(*(tuple((k, np.shape(block[k])) for k in sorted(block)) for block in point))

    @property
    def regions(self) -> int:
        return self.local[0][1][-1] if self.local else 1

    @property
    def shared_size(self) -> int:
        return _size(self.shared)

    @property
    def common_size(self) -> int:
        return _size(self.shared + self.scales)

    @property
    def size_per_region(self) -> int:
        return _size(self.local) // self.regions

    @property
    def noise_start(self) -> int:
        return self.common_size + _size(self.local)

    @property
    def size(self) -> int:
        return self.noise_start + _size(self.noise)

    def flatten(self, values: Block) -> np.ndarray:
        """Values by name, broadcast to their shapes. A name left out is zero."""
        shapes = self.shared + self.scales + self.local + self.noise
        parts = [np.broadcast_to(values.get(name, 0), shape).ravel() for name, shape in shapes]
        return np.concatenate(parts, dtype=float)

    def split(self, vector: Any) -> tuple[Any, Any, Any]:
        """Common parameters, local ones as [regions, parameters], and noise."""
        local = vector[self.common_size : self.noise_start].reshape(-1, self.regions).T
        return vector[: self.common_size], local, vector[self.noise_start :]

    def join(self, common: np.ndarray, local: np.ndarray, noise: np.ndarray) -> np.ndarray:
        return np.concatenate([common, local.T.ravel(), noise])

    def point(self, common: Any, local: Any, noise: Any) -> Point:
        return Point(
            shared=_named(common, self.shared),
            local=_named(local.T.ravel(), self.local),
            scales=_named(common[self.shared_size :], self.scales),
            noise=_named(noise, self.noise),
        )
