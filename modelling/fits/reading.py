"""Finding the fits that someone may see, and reading their results."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from django.contrib.auth.models import AnonymousUser, User
from django.db.models import QuerySet

from curation.access import Actor
from curation.errors import NotFound, Refusal
from curation.models import Role, Study
from modelling.figures.style import COLOURS
from modelling.fits.plans import FitPlan, refusing
from modelling.inference import results
from modelling.inference.job import MATRIX_FILE
from modelling.inference.matrix import FeatureMatrix
from modelling.models.fits import Fit

MOST_COMPARED = len(COLOURS)
CAVEAT = (
    "Effects are observational: they credit each measure with what followed it, including "
    "changes in behaviour and in anything else that came at the same time."
)


def visible_fits(actor: Actor) -> QuerySet[Fit]:
    """Listed or not, without those of a release that holds the answer to an open round."""
    actor.require(Role.ANALYST)
    return _fits_of(actor).filter(release__in=actor.readable_releases())


def find_fit(actor: Actor, pk: int | str) -> Fit:
    actor.require(Role.ANALYST)
    fit = _fits_of(actor).filter(pk=pk).first() if re.fullmatch("[0-9]{1,18}", str(pk)) else None
    if fit is None:
        raise NotFound(f"{actor.study} has no fit {pk}.")
    require_readable(actor, fit)
    return fit


def compared_fits(actor: Actor, ids: Iterable[int | str]) -> list[Fit]:
    """Finished fits to set side by side, oldest first."""
    distinct = set(ids)
    if not 2 <= len(distinct) <= MOST_COMPARED:
        raise Refusal(f"Choose from 2 to {MOST_COMPARED} finished fits to compare them.")
    fits = sorted((find_fit(actor, pk) for pk in distinct), key=lambda fit: fit.pk)
    for fit in fits:
        fit.require_results()
    return fits


def actor_for_fit(user: User | AnonymousUser | None, pk: int) -> Actor:
    """The person, or with None a command, in the study that has this fit.

    A stranger cannot tell another study's fit from one that does not exist.
    """
    studies = Study.objects.filter(releases__in=Fit.objects.filter(pk=pk).values("release"))
    if user is not None:
        studies = studies.filter(memberships__user=user.pk)
    if (study := studies.first()) is None:
        raise NotFound(f"There is no fit {pk}.")
    return Actor.command(study) if user is None else Actor.member(user, study.slug)


def require_readable(actor: Actor, fit: Fit | FitPlan) -> None:
    actor.require(Role.ANALYST)
    if fit.release.study_id != actor.study.pk:
        raise NotFound(f"{actor.study} has no such fit.")
    actor.require_readable(fit.release)
    if fit.shows_rounds:
        actor.require(Role.REVIEWER)


def identical_fit(actor: Actor, plan: FitPlan) -> Fit | None:
    """A finished fit of the same plan, whose results can stand for it."""
    same = visible_fits(actor).filter(fingerprint=plan.fingerprint, status=Fit.Status.SUCCEEDED)
    return same.first()


def fit_report(fit: Fit) -> dict[str, Any]:
    """What `npidb fit --json` prints and the API serves. Results are empty until it succeeds."""
    report = {
        "id": fit.pk,
        "status": fit.status,
        "name": fit.name,
        "study": fit.study.slug,
        "model": fit.model,
        "release": fit.release.number,
        "release_hash": fit.release.content_hash,
        "recipe": fit.recipe["name"],
        "settings": fit.settings,
        "sampler": fit.sampler,
        "data_changes": fit.data_changes,
        "simulated": fit.simulated,
        "progress": (fit.status == Fit.Status.RUNNING and fit.progress) or None,
        "error": fit.error or None,
        "converged": fit.converged,
        "warnings": fit.warnings,
        "notes": fit.notes,
    }
    keys = ("diagnostics", "seconds", "versions", "device", "effect_kind", "interval_kind")
    if not fit.succeeded:
        return report | {"effects": [], "coverage": []} | dict.fromkeys(keys)
    result = fit.result
    return report | {
        **result.model_dump(mode="json", include={"effects", "coverage", *keys}),
        "effect_kind": fit.info.effect_kind,
        "interval_kind": fit.info.interval_kind,
        "warnings": [*fit.warnings, *result.advice],
        "notes": [*fit.notes, *result.notes, CAVEAT],
    }


def warnings_of(fits: Iterable[Fit]) -> list[str]:
    """For results that rest on several fits, so each warning names its own."""
    return [f"Fit {fit.pk}. {' '.join(fit.warnings)}" for fit in fits if fit.warnings]


def draws_of(fit: Fit) -> pd.DataFrame:
    with fit.open(results.DRAWS_FILE) as file:
        return results.read_draws(file)


def curves_of(fit: Fit, region: str | None = None) -> pd.DataFrame:
    if region is not None:
        region_name(fit, region)
    with fit.open(results.CURVES_FILE) as file:
        return results.read_curves(file, region)


def matrix_of(fit: Fit) -> FeatureMatrix:
    """The very data that the sampler saw."""
    recipe = fit.plan.recipe
    with fit.open(MATRIX_FILE) as file:
        return FeatureMatrix.read_csv(file, recipe.feature_names, recipe.group_members)


def region_name(fit: Fit, code: str) -> str:
    names = dict(fit.regions)
    if code not in names:
        raise NotFound(f"{fit} has no region “{code}”.")
    return names[code]


def scenario_of(fit: Fit, features: Sequence[str], starting_r: float) -> results.Scenario:
    fit.require_scenarios()
    with refusing():
        return results.scenario(fit.result, draws_of(fit), features, starting_r)


def _fits_of(actor: Actor) -> QuerySet[Fit]:
    fits = Fit.objects.filter(release__study=actor.study)
    return fits.select_related("release__study", "created_by").defer("release__content")
