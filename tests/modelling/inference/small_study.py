"""Small feature matrices, and a posterior simple enough to integrate on a grid."""

from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
from scipy import stats

from modelling.inference import priors
from modelling.inference.catalogue import model_info
from modelling.inference.matrix import FeatureMatrix
from modelling.inference.posterior import Point, Pooling, Posterior, Term

SHARMA = model_info("sharma")
FEATURES = ("curfew", "retail", "masks")
TRUE_EFFECTS = {"curfew": 20, "retail": 10, "masks": 0}


def timelines(regions=6, days=90):
    """Each feature is in force for one spell, at another time in each region. No counts."""
    random, day = np.random.default_rng(0), np.arange(days)
    parts = []
    for region in range(regions):
        starts = random.integers(days // 9, 2 * days // 3, len(FEATURES))
        spells = (day >= starts[:, None]) & (day < starts[:, None] + days // 3)
        place = {
            "region": f"R{region}",
            "date": pd.date_range("2020-08-01", periods=days).strftime("%Y-%m-%d"),
            "country": ("North", "South")[region % 2],
        }
        parts.append(pd.DataFrame(place | dict(zip(FEATURES, spells.astype(int), strict=True))))
    return FeatureMatrix(pd.concat(parts, ignore_index=True), FEATURES, {"all": FEATURES})


def simulated(regions=6, days=90, **columns):
    """Counts simulated with TRUE_EFFECTS; `columns` then replace or add columns."""
    matrix = SHARMA.simulate(timelines(regions, days), TRUE_EFFECTS, SHARMA.Settings(), 1)
    return matrix.with_table(matrix.table.assign(**columns))


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Funnel(Posterior):
    """y ~ Normal(slope · x + offset + noise / 2, 1), with a kinked slope and pooled offsets."""

    x: np.ndarray
    y: np.ndarray

    @classmethod
    def example(cls):
        random = np.random.default_rng(3)
        return cls(random.normal(size=12), random.normal(0, 1.6, 12))

    @property
    def pooling(self):
        return Pooling("offset", "log_sd")

    @property
    def kinks(self):
        return {"slope": priors.laplace_kink(0.3, 0.5)}

    def start(self):
        zeros = np.zeros(len(self.y))
        return Point({"slope": 0.0}, {"offset": zeros}, {"log_sd": 0.0}, {"noise": zeros})

    def mean(self, point):
        return point.shared["slope"] * self.x + point.local["offset"] + point.noise["noise"] / 2

    def log_density(self, point):
        return (
            priors.asymmetric_laplace(point.shared["slope"], 0.3, 0.5)
            + priors.log_half_normal(point.scales["log_sd"], 1)
            + priors.pooled_normal(point.local["offset"], point.scales["log_sd"])
            + priors.normal(point.noise["noise"])
            + priors.normal(self.y, self.mean(point))
        )

    def terms(self, point):
        return [Term(self.mean(point), 1.0)]

    def precision(self, point):
        return {"slope": 2.0, "offset": jnp.exp(-2 * point.scales["log_sd"]), "log_sd": 4.0}

    def parameters(self, point):
        return {"slope": point.shared["slope"], "sd": jnp.exp(point.scales["log_sd"])}

    def effects(self, draws):
        return draws["slope"][..., None]

    def moments(self):
        """Each parameter's exact mean and standard deviation."""
        slope, sd = np.meshgrid(np.linspace(-3, 3, 601), np.arange(0.005, 5, 0.01))
        spread = np.sqrt(1.25 + sd**2)[..., None]
        weights = stats.norm.pdf(self.y, slope[..., None] * self.x, spread).prod(axis=-1)
        weights *= stats.laplace_asymmetric.pdf(slope, 0.5, scale=0.3) * stats.halfnorm.pdf(sd)
        moments = {}
        for name, grid in {"slope": slope, "sd": sd}.items():
            mean = np.average(grid, weights=weights)
            moments[name] = mean, np.sqrt(np.average((grid - mean) ** 2, weights=weights))
        return moments
