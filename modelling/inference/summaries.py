"""From draws to effects, ranks and convergence figures."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from modelling.inference.matrix import FeatureMatrix
from modelling.inference.results import (
    Combination,
    Diagnostics,
    Effect,
    Estimate,
    ParameterDiagnostics,
    combine,
)
from modelling.inference.sampling import Samples

with warnings.catch_warnings(action="ignore", category=FutureWarning):
    import arviz

STUCK_RHAT = 100.0  # Stands for the undefined R-hat of chains that never moved.

NamedDraws = Mapping[str, np.ndarray]


def convergence(draws: np.ndarray) -> tuple[float, float]:
    """The worst rank-normalised R-hat and bulk effective sample size of [chains, draws, ...]."""
    chains, length = draws.shape[:2]
    elements = np.moveaxis(draws.reshape(chains, length, -1), -1, 0).astype(float)
    if chains > 1:
        # Chains start apart, so a value on which all agree is fixed by the model, not stuck.
        elements = elements[np.ptp(elements, axis=(1, 2)) != 0]
    if not len(elements):
        return 1.0, float(chains * length)
    if not np.ptp(elements, axis=2).all():
        return STUCK_RHAT, 0.0
    # R-hat compares chains, so a lone chain's halves stand in for them.
    compared = elements if chains > 1 else elements[..., length % 2 :].reshape(-1, 2, length // 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        rhat = np.max([arviz.rhat(element) for element in compared])
        ess = np.min([arviz.ess(element) for element in elements])
    return float(np.fmin(rhat, STUCK_RHAT)), float(np.nan_to_num(ess))


def groups_of(matrix: FeatureMatrix, names: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """The matrix's groups that add something to these effects and can be made from them."""
    return {
        group: tuple(members)
        for group, members in matrix.groups.items()
        if members and group not in names and set(members) <= set(names)
    }


def with_groups(
    effects: np.ndarray,
    names: tuple[str, ...],
    groups: Mapping[str, tuple[str, ...]],
    combination: Combination,
) -> dict[str, np.ndarray]:
    """[chains, draws] of per cent reductions for each feature, and then each group."""
    return {name: effects[..., index] for index, name in enumerate(names)} | {
        group: combine(effects[..., [names.index(name) for name in members]], combination)
        for group, members in groups.items()
    }


def summarise_effects(
    reported: NamedDraws, judged: NamedDraws, groups: Mapping[str, tuple[str, ...]]
) -> tuple[Effect, ...]:
    effects = []
    for name, draws in reported.items():
        rhat, ess = convergence(judged[name])
        estimate = Estimate.of(draws).model_dump()
        effects.append(
            Effect(name=name, rhat=rhat, ess=ess, features=groups.get(name, ()), **estimate)
        )
    return tuple(effects)


def diagnose(samples: Samples, effects: tuple[Effect, ...]) -> Diagnostics:
    features = [effect for effect in effects if not effect.features]
    parameters = []
    for name, draws in samples.parameters.items():
        if size := draws[0, 0].size:
            rhat, ess = convergence(draws)
            estimate = Estimate.of(draws) if size == 1 else None
            parameters.append(
                ParameterDiagnostics(
                    name=name, size=size, max_rhat=rhat, min_ess=ess, estimate=estimate
                )
            )
    return Diagnostics(
        divergences=samples.stats["diverging"].sum(),
        max_rhat=max(effect.rhat for effect in features),
        min_ess=min(effect.ess for effect in features),
        steps_per_draw=samples.stats["n_steps"].mean(),
        step_size=samples.tuned.step_size,
        parameters=tuple(parameters),
    )


def rank_shares(effects: pd.DataFrame) -> dict[str, tuple[float, ...]]:
    """For each column of draws, how often it is the largest, the second largest, and so on."""
    count, size = effects.shape
    ranks = effects.rank(axis=1, ascending=False, method="first").astype(int) - 1
    return {name: tuple(np.bincount(ranks[name], minlength=size) / count) for name in ranks.columns}


def correlations(effects: pd.DataFrame) -> dict[str, dict[str, float]]:
    return {str(name): row.to_dict() for name, row in effects.corr().fillna(0).iterrows()}  # type: ignore[misc]


def inference_data(
    samples: Samples,
    effects: NamedDraws,
    axes: Mapping[str, tuple[str, ...]],
    labels: Mapping[str, tuple[str, ...]],
    attributes: Mapping[str, str],
) -> "arviz.InferenceData":
    """The model's parameters, and `reduction`: the per cent effect of every feature and group."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "More chains")
        return arviz.from_dict(
            posterior={**samples.parameters, "reduction": np.stack([*effects.values()], axis=-1)},
            sample_stats=samples.stats,
            coords={"effect": [*effects], **{axis: [*names] for axis, names in labels.items()}},
            dims={"reduction": ["effect"], **{name: [*names] for name, names in axes.items()}},
            posterior_attrs=dict(attributes),
        )
