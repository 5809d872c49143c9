"""Editing the codebook. Codes never change, and an NPI is retired rather than deleted."""

from collections.abc import Iterator
from typing import Any

import pydantic
from django.db import transaction
from django.db.models import Max

from curation.access import Actor
from curation.actions.confirming import require_confirmation
from curation.actions.recording import lock_study, record
from curation.actions.studies import add_missing_timelines, effects_of_hiding, setup_changed
from curation.codebook import DefinitionData, Rule
from curation.content import EntryData
from curation.errors import Forbidden, NotFound, Problem, Refusal, problems_in
from curation.models import Definition, Entry, Role, Round, Study
from curation.validation import entry_faults
from curation.wording import counted

CANNOT_SAVE = "The NPI cannot be saved."


def definition_in(study: Study, code: str) -> Definition:
    definition = study.definitions.filter(code=code).first()
    if definition is None:
        raise NotFound(f"{study} has no NPI “{code}”.")
    return definition


@transaction.atomic
def add_definition(*, actor: Actor, **fields: Any) -> Definition:
    """Add an NPI with these fields of `DefinitionData`, and its timeline in each region."""
    _begin(actor)
    data, definitions = _validated(fields), actor.study.definitions
    if holder := definitions.filter(code__iexact=data.code).first():
        hint = ", which is retired and can be restored" if holder.retired else ""
        raise Refusal(CANNOT_SAVE, [Problem(f"This is the code of {holder}{hint}.", "code")])
    last = definitions.aggregate(last=Max("position", default=-1))["last"]
    definition = definitions.create(position=last + 1, **data.model_dump(mode="json"))
    add_missing_timelines(actor.study)
    _finish(actor, "added the NPI", subject=data.code, after=data.as_json())
    return definition


@transaction.atomic
def change_definition(
    *, actor: Actor, code: str, reason: str = "", confirmed: bool | str = False, **fields: Any
) -> Definition:
    """Change these fields of the NPI. A change that a stored value would not fit is refused."""
    _begin(actor)
    definition = definition_in(actor.study, code)
    old = definition.data
    new = _validated(old.model_dump() | fields)
    if new == old:
        return definition
    if new.kind != old.kind or len(new.levels) < len(old.levels):
        _require_values_fit(actor, definition, new)
    require_confirmation(list(_effects_of_change(definition, old, new)), confirmed)
    for name, value in new.model_dump(mode="json").items():
        setattr(definition, name, value)
    definition.save()
    versions = {"before": old.as_json(), "after": new.as_json()}
    _finish(actor, "changed the NPI", subject=code, reason=reason, **versions)
    return definition


@transaction.atomic
def set_retired(
    *, actor: Actor, code: str, retired: bool, reason: str = "", confirmed: bool | str = False
) -> Definition:
    _begin(actor)
    definition = definition_in(actor.study, code)
    if definition.retired == retired:
        return definition
    if retired:
        effects = effects_of_hiding(definition.timelines.active())
        if rules := sum(code in (rule.when, rule.then) for rule in actor.study.codebook().rules):
            effects.append(f"{counted(rules, 'rule')} about it will not be checked.")
        if actor.study.releases.exists():
            effects.append("Releases already made keep it. Recipes that use it need those.")
        require_confirmation(effects, confirmed)
    definition.retired = retired
    definition.save()
    add_missing_timelines(actor.study)
    action = "retired the NPI" if retired else "restored the NPI"
    change = {"before": {"retired": not retired}, "after": {"retired": retired}}
    _finish(actor, action, subject=code, reason=reason, **change)
    return definition


@transaction.atomic
def move_definition(*, actor: Actor, code: str, places: int) -> None:
    """Move the NPI down the codebook, or up if `places` is negative, stopping at either end."""
    _begin(actor)
    definition = definition_in(actor.study, code)
    before = list(actor.study.definitions.order_by("retired", "position"))
    after = [other for other in before if other != definition]
    after.insert(max(before.index(definition) + places, 0), definition)
    after.sort(key=lambda other: other.retired)
    if after == before:
        return
    for position, other in enumerate(after):
        other.position = position
    Definition.objects.bulk_update(after, ["position"])
    old, new = ({"order": [other.code for other in order]} for order in (before, after))
    record(actor, "moved the NPI", subject=code, before=old, after=new)


@transaction.atomic
def add_rule(*, actor: Actor, rule: Rule) -> None:
    _begin(actor)
    codebook = actor.study.codebook()
    if unknown := sorted({rule.when, rule.then} - codebook.by_code.keys()):
        raise Refusal(f"The codebook has no NPI “{unknown[0]}”.")
    if rule.when == rule.then:
        raise Refusal("A rule links two different NPIs.")
    if any((other.when, other.then) == (rule.when, rule.then) for other in codebook.rules):
        raise Refusal("The codebook already has this rule.")
    actor.study.rules.append(rule.as_json())
    actor.study.save(update_fields=["rules"])
    _finish(
        actor, "added the rule", subject=f"{rule.when} implies {rule.then}", after=rule.as_json()
    )


@transaction.atomic
def remove_rule(*, actor: Actor, when: str, then: str) -> None:
    _begin(actor)
    rules = actor.study.rules
    rule = next((r for r in rules if (r["when"], r["then"]) == (when, then)), None)
    if rule is None:
        raise NotFound("The codebook has no such rule.")
    rules.remove(rule)
    actor.study.save(update_fields=["rules"])
    _finish(actor, "removed the rule", subject=f"{when} implies {then}", before=rule)


def _begin(actor: Actor) -> None:
    actor.require(Role.MANAGER)
    lock_study(actor.study)
    actor.study.refresh_from_db()


def _finish(actor: Actor, action: str, **details: Any) -> None:
    record(actor, action, **details)
    setup_changed.send(Study, study=actor.study)


def _validated(fields: dict[str, Any]) -> DefinitionData:
    try:
        return DefinitionData.model_validate(fields)
    except pydantic.ValidationError as error:
        raise Refusal(CANNOT_SAVE, problems_in(error)) from None


def _require_values_fit(actor: Actor, definition: Definition, new: DefinitionData) -> None:
    # Holding the timelines keeps out a save that was checked against the old definition.
    list(definition.timelines.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    if actor.open_rounds().filter(timeline__definition=definition).exists():
        raise Forbidden(
            f"You have a round of {definition} open, and this change would tell you which values "
            "others have entered. Submit it first, or ask another manager."
        )
    entries = Entry.objects.filter(round__timeline__definition=definition)
    states = entries.order_by("value").values("value", "households").distinct()
    faults = {text: None for s in states for _, text in entry_faults(EntryData(**s), new)}
    if faults:
        raise Refusal(
            "Values already entered would not fit. Correct those entries first, "
            "or retire this NPI and add a new one.",
            map(Problem, list(faults)[:5]),
        )


def _effects_of_change(
    definition: Definition, old: DefinitionData, new: DefinitionData
) -> Iterator[str]:
    rounds = Round.objects.filter(timeline__definition=definition)
    entered = rounds.exclude(submitted_at=None).values("timeline").distinct().count()
    still_open = rounds.filter(submitted_at=None).count()
    if (old.kind, old.guidance, old.levels) == (new.kind, new.guidance, new.levels):
        return
    if entered:
        yield (
            f"{counted(entered, 'timeline')} entered under the old definition will not be "
            "reopened. The history keeps the old wording, and so do releases already made."
        )
    if still_open:
        yield f"{counted(still_open, 'open round')} will show the new definition."
    if entered or still_open:
        if new.kind != old.kind:
            yield f"Stored values keep their numbers, now read as: {new.kind.label.lower()}."
        for level, (was, now) in enumerate(zip(old.levels, new.levels, strict=False)):
            if was != now:
                yield f"Entries at level {level} will mean “{now}” instead of “{was}”."
