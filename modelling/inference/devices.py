"""Where a fit runs, and in what precision."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import jax

from modelling.inference.errors import FitError


@dataclass(frozen=True)
class Placement:
    """`vectorised` chains advance as one batch, which suits a GPU; others take a thread each."""

    device: Any
    vectorised: bool
    double_precision: bool

    @property
    def description(self) -> str:
        platform, kind = self.device.platform, self.device.device_kind
        return platform if kind == platform else f"{platform} ({kind})"

    @contextmanager
    def active(self) -> Iterator[None]:
        """Apply to the calling thread only, so that a notebook's own JAX settings survive."""
        with (
            jax.default_device(self.device),
            jax.enable_x64(self.double_precision),
            # A GPU's default products have too few bits for the acceptance test.
            jax.default_matmul_precision("highest"),
        ):
            yield


def find_device(choice: str) -> Any:
    """The device for `auto`, `cpu` or `gpu`."""
    if choice != "cpu":
        try:
            return jax.devices("gpu")[0]
        except RuntimeError:
            if choice == "gpu":
                raise FitError(
                    "A GPU was asked for, but JAX finds none on this machine. Choose the device "
                    "auto or cpu, or run the fit where there is a GPU and JAX's CUDA build."
                ) from None
    return jax.devices("cpu")[0]


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
