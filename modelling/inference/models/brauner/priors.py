"""The tuned hierarchical model's priors on the parameters that all regions have in common."""

from dataclasses import dataclass, field
from typing import Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from modelling.inference import priors
from modelling.inference.models.brauner.settings import SCALE_FREEDOM, BraunerSettings
from modelling.inference.posterior import Block, Point

EFFECT_BEND = 0.02  # In log R: where priors with a lower bound start to flatten towards it.
DELAY_BEND = 0.2  # As a share of a prior's centre.


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Priors:
    effect_scale: float
    effect_asymmetry: float
    gamma_shape: float
    gamma_shift: float
    concentration: float
    effect_spread: float
    r0_mean: float
    r0_spread: float
    noise: float  # The noise's standard deviation, or its prior's scale where it is estimated.
    dispersion: float
    initial_size: float
    delays: dict[str, np.ndarray]
    variant: str = field(metadata={"static": True})
    family: str = field(metadata={"static": True})

    @classmethod
    def of(cls, settings: BraunerSettings, features: int, streams: tuple[str, ...]) -> Self:
        effects, structure = settings.effects, settings.structure
        delays = streams if structure.variant == "renewal" else (*streams, "generation")
        chosen = cls(
            effects.scale,
            effects.asymmetry,
            *effects.gamma_shape_and_shift(features),
            concentration=structure.concentration,
            effect_spread=effects.spread_scale,
            r0_mean=settings.r0.mean,
            r0_spread=settings.r0.spread_scale,
            noise=settings.noise_scale,
            dispersion=settings.observation.dispersion_scale,
            initial_size=settings.observation.initial_size_scale,
            delays={name: settings.delays.priors(name) for name in delays},
            variant=structure.variant,
            family=effects.family,
        )
        # A setting that happens to be a whole number must not need code compiled for it alone.
        return jax.tree.map(np.float64, chosen)

    def constrained(self, point: Point) -> tuple[Block, Array]:
        """Common parameters and R0 on their natural scales, and the common ones' log prior."""
        scales = point.scales
        alpha, total = self._mean_effects(point.shared["alpha"])
        values = {"alpha": alpha, "dispersion": jnp.exp(scales["log_dispersion"])}
        total += priors.log_half_normal(scales["log_dispersion"], self.dispersion)

        spread, bend = priors.above(scales["r0_spread"], 0, self.r0_spread / 2)
        values |= {"r0_spread": spread, "r0": self.r0_mean + spread * point.local["r0_offset"]}
        total += priors.normal(spread, 0, self.r0_spread) + bend

        for name, pair in self.delays.items():
            centre, sd = pair.T
            values[f"{name}_delay"], bend = priors.above(point.shared[name], 0, DELAY_BEND * centre)
            total += priors.normal(values[f"{name}_delay"], centre, sd) + bend

        if self.variant == "hierarchical":
            spread, bend = priors.above(scales["effect_spread"], 0, self.effect_spread / 2)
            values |= {"effect_spread": spread, "noise_scale": jnp.exp(scales["log_noise_scale"])}
            total += priors.student_t(spread, SCALE_FREEDOM, self.effect_spread) + bend
            total += priors.student_t(values["noise_scale"], SCALE_FREEDOM, self.noise)
            total += scales["log_noise_scale"]
        return values, total

    def _mean_effects(self, x: Array) -> tuple[Array, Array]:
        """Falls in log R, or shares of R in the additive variant, with their log prior."""
        if self.variant == "additive":
            log_shares = jax.nn.log_softmax(jnp.pad(x, (1, 0)))
            return jnp.exp(log_shares[1:]), self.concentration * log_shares.sum()
        if self.family == "shifted_gamma":
            alpha, log_prior = priors.spiked_gamma(x / EFFECT_BEND, self.gamma_shape, EFFECT_BEND)
            return alpha - self.gamma_shift, log_prior
        if self.family == "asymmetric_laplace":
            return x, priors.asymmetric_laplace(x, self.effect_scale, self.effect_asymmetry)
        alpha, bend = priors.above(x, 0, EFFECT_BEND) if self.family == "half_normal" else (x, 0)
        return alpha, priors.normal(alpha, 0, self.effect_scale) + bend

    @property
    def kinks(self) -> Block:
        if self.family != "asymmetric_laplace" or self.variant == "additive":
            return {}
        return {"alpha": priors.laplace_kink(self.effect_scale, self.effect_asymmetry)}

    @property
    def effect_precision(self) -> float:
        if self.variant == "additive":
            return self.concentration
        if self.family == "shifted_gamma":
            return 0.2**-2
        if self.family == "asymmetric_laplace":
            return self.effect_scale**-2 / (self.effect_asymmetry**2 + self.effect_asymmetry**-2)
        return self.effect_scale**-2
