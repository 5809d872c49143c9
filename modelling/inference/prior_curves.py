"""Priors and delays as curves for a plot."""

from collections.abc import Callable

import numpy as np

from modelling.inference.description import PriorCurve

POINTS = 301
Shape = Callable[[np.ndarray], np.ndarray]


def density_curve(
    name: str, title: str, axis: str, span: tuple[float, float], shape: Shape
) -> PriorCurve:
    """`shape` need only be proportional to the density: the curve is given unit area."""
    x = np.linspace(*span, POINTS)
    heights = shape(x)
    return PriorCurve(name, title, axis, x, heights / np.trapezoid(heights, x))


def normal_curve(
    name: str, title: str, axis: str, mean: float, sd: float, minimum: float = 0
) -> PriorCurve:
    span = (max(minimum, mean - 4 * sd), mean + 4 * sd)
    return density_curve(name, title, axis, span, lambda x: np.exp(-0.5 * ((x - mean) / sd) ** 2))


def half_t_curve(name: str, title: str, axis: str, freedom: float, scale: float) -> PriorCurve:
    def shape(x: np.ndarray) -> np.ndarray:
        return (1 + (x / scale) ** 2 / freedom) ** (-(freedom + 1) / 2)

    return density_curve(name, title, axis, (0, 6 * scale), shape)


def delay_curve(name: str, title: str, weights: np.ndarray) -> PriorCurve:
    return PriorCurve(name, title, "days", np.arange(len(weights)), weights, "delay")


def log_effect_curve(
    span: tuple[float, float], shape: Shape, axis: str = "reduction in R (%)"
) -> PriorCurve:
    """A prior on the fall in a logarithm, redrawn as the density of the per cent reduction."""
    fall = density_curve("effect", "Effect of one NPI", axis, span, shape)
    per_cent = -100 * np.expm1(-fall.x)
    return PriorCurve(fall.name, fall.title, axis, per_cent, fall.density * np.exp(fall.x) / 100)


def effect_curve(family: str, scale: float, asymmetry: float = 1) -> PriorCurve:
    """An `asymmetric_laplace`, `normal` or `half_normal` prior on the fall in log R."""
    if family == "asymmetric_laplace":
        below, above = scale * asymmetry, scale / asymmetry
        return log_effect_curve(
            (-7 * below, 7 * above), lambda x: np.exp(-np.maximum(x / above, -x / below))
        )
    span = (-min(4 * scale, 2) if family == "normal" else 0, min(4 * scale, 5))
    return log_effect_curve(span, lambda x: np.exp(-0.5 * (x / scale) ** 2))


def shifted_gamma_curve(shape: float, shift: float, axis: str = "reduction in R (%)") -> PriorCurve:
    """Gamma(shape, 1) less `shift`. The plot starts just past the spike, which has no top."""
    return log_effect_curve(
        (0.005 - shift, 1.5), lambda x: (x + shift) ** (shape - 1) * np.exp(-x), axis
    )
