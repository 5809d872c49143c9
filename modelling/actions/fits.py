"""Planning, starting, cancelling and repeating fits."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction

from curation import jobs
from curation.access import Actor
from curation.actions.recording import lock_study, record
from curation.errors import Problem, Refusal, Stale
from curation.models import Release, Role
from modelling.actions.recipes import choose_recipe
from modelling.fits.data_changes import DataChange, read_changes
from modelling.fits.plans import FitPlan, changed_settings, find_model, flattened
from modelling.fits.reading import require_readable
from modelling.models.fits import Fit
from modelling.recipes.schema import Recipe

# A study's unfinished fits, counted apart so that a sweep never uses up a person's places.
MOST_WAITING = 20
MOST_WAITING_IN_BACKGROUND = 1000
LONGEST_NAME = 200


class QueueFull(Refusal):
    status = 429
    code = "queue_full"


def plan_fit(
    *,
    actor: Actor,
    model: str,
    release: Release | int | str = "latest",
    recipe: Recipe | str | None = None,
    settings: Mapping[str, Any] | None = None,
    sampler: Mapping[str, Any] | None = None,
    leave_out_unknown: bool = False,
    data_changes: Iterable[DataChange | dict[str, Any]] = (),
) -> FitPlan:
    """Fill in the model's defaults, and write nothing. Settings are nested or dotted changes."""
    actor.require(Role.ANALYST)
    info = find_model(model)
    chosen, tuning = changed_settings(info, settings or {}, sampler or {})
    source = actor.release(release.number if isinstance(release, Release) else release)
    if not isinstance(recipe, Recipe):
        recipe = choose_recipe(actor, source, name=recipe, model=model)
    if leave_out_unknown:
        recipe = recipe.changed({"regions.leave_out_unknown": True})
    return FitPlan(
        release=source,
        info=info,
        recipe=recipe,
        settings=chosen,
        sampler=tuning,
        data_changes=read_changes(data_changes),
    )


def start_fit(*, actor: Actor, name: str = "", **choices: Any) -> Fit:
    """Check a fit and queue it. `choices` are those of `plan_fit`."""
    return queue_fit(actor=actor, plan=plan_fit(actor=actor, **choices), name=name)


def plan_fit_again(*, actor: Actor, fit: Fit, **choices: Any) -> FitPlan:
    """As `plan_fit`, with the fit's model, release, frozen recipe and changes to the data."""
    require_readable(actor, fit)
    recipe = fit.plan.recipe
    if "leave_out_unknown" in choices:
        recipe = recipe.changed({"regions.leave_out_unknown": choices["leave_out_unknown"]})
    own: dict[str, Any] = {"release": fit.release, "recipe": recipe}
    plan = plan_fit(actor=actor, model=fit.model, data_changes=fit.data_changes, **own | choices)
    # Blinding goes by release, and an earlier one may lack the timelines that the round is of.
    if fit.shows_rounds and plan.release != fit.release:
        raise Refusal(
            f"{fit} has one round's data, so it can run again only on release {fit.release.number}."
        )
    return plan


def run_fit_again(*, actor: Actor, fit: Fit, name: str | None = None, **changes: Any) -> Fit:
    """Queue a new fit like this one, settings and all, but for `changes` to its choices."""
    changes["settings"] = flattened(fit.settings) | flattened(changes.get("settings") or {})
    changes["sampler"] = {**fit.sampler, **(changes.get("sampler") or {})}
    plan = plan_fit_again(actor=actor, fit=fit, **changes)
    return queue_fit(actor=actor, plan=plan, name=fit.name if name is None else name)


def queue_fit(
    *,
    actor: Actor,
    plan: FitPlan,
    name: str = "",
    base: Fit | None = None,
    background: bool = False,
    listed: bool = True,
) -> Fit:
    """Hand a plan to the workers. It starts from the tuning of `base` if that has by then ended."""
    fit = _own_fit(actor, plan, name, base=base, background=background, listed=listed)
    with transaction.atomic():
        lock_study(actor.study)
        _require_room(actor, background)
        _save(actor, fit)
        jobs.enqueue(fit)
    return fit


def create_fit(*, actor: Actor, plan: FitPlan, name: str = "") -> Fit:
    """A fit that no worker is told of, for the caller to run with `execution.run_here`."""
    fit = _own_fit(actor, plan, name)
    with transaction.atomic():
        _save(actor, fit)
    return fit


@transaction.atomic
def cancel_fit(*, actor: Actor, fit: Fit) -> Fit:
    """A running fit's sampler stops within a heartbeat."""
    require_readable(actor, fit)
    cancelled = jobs.cancel(Fit.objects.filter(pk=fit.pk))
    fit.refresh_from_db()
    if not cancelled:
        raise Stale(f"{fit} cannot be cancelled: its status is {fit.status}.")
    record(actor, "cancelled", subject=str(fit))
    return fit


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME or not name.isprintable():
        problem = Problem(f"Use at most {LONGEST_NAME} printable characters.", "name")
        raise Refusal("That name cannot be used.", [problem])
    return name


def checked_fit(plan: FitPlan, name: str, **fields: Any) -> Fit:
    """Unsaved. This builds the matrix, which takes too long to do while holding a lock."""
    name = checked_name(name)
    plan.check()
    return Fit(
        release=plan.release,
        name=name,
        model=plan.info.name,
        recipe=plan.recipe.as_json(),
        settings=plan.settings.model_dump(mode="json"),
        sampler=plan.sampler.model_dump(mode="json"),
        data_changes=[change.model_dump(mode="json") for change in plan.data_changes],
        fingerprint=plan.fingerprint,
        simulated=plan.simulated,
        regions=plan.regions,
        notes=plan.notes,
        **fields,
    )


def _own_fit(actor: Actor, plan: FitPlan, name: str, **fields: Any) -> Fit:
    require_readable(actor, plan)
    if base := fields.get("base"):
        require_readable(actor, base)
    return checked_fit(plan, name, created_by=actor.user, **fields)


def _require_room(actor: Actor, background: bool) -> None:
    most = MOST_WAITING_IN_BACKGROUND if background else MOST_WAITING
    waiting = Fit.objects.filter(
        release__study=actor.study,
        background=background,
        status__in=Fit.UNFINISHED,
    )
    if waiting.count() >= most:
        raise QueueFull(
            f"{actor.study} already has {most:,} unfinished fits. Wait for one, or cancel one."
        )


def _save(actor: Actor, fit: Fit) -> None:
    fit.save()
    asked = {"model": fit.model, "release": fit.release.number, "recipe": fit.recipe["name"]}
    record(actor, "started", subject=str(fit), after=asked)
