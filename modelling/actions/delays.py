"""Fitting delay distributions to line lists, which are read and then forgotten."""

from collections.abc import Mapping
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from curation.access import Actor
from curation.actions.recording import record, validate
from curation.errors import NotFound
from curation.models import Role
from curation.reading.options import validated_options
from modelling.fits.line_lists import read_line_list
from modelling.fits.plans import refusing
from modelling.inference.line_list import Outcome, fit_delay
from modelling.models.fits import Delay


def delays_of(actor: Actor) -> QuerySet[Delay]:
    actor.require(Role.ANALYST)
    return actor.study.delays.select_related("created_by")


def add_delay(
    *,
    actor: Actor,
    name: str,
    line_list: bytes,
    outcome: Outcome,
    columns: Mapping[str, str] | None = None,
    dates: str | None = None,
    first_onset: date | None = None,
    last_onset: date | None = None,
    extracted: date | None = None,
) -> Delay:
    """`columns` gives the headings of `onset` and the outcome, and `dates` is `dmy` or `mdy`."""
    actor.require(Role.ANALYST)
    options = validated_options({"columns": columns or {}, "dates": dates})
    table = read_line_list(line_list, outcome, actor.study.window, options)
    with refusing():
        fitted = fit_delay(
            table, outcome, first_onset=first_onset, last_onset=last_onset, extracted=extracted
        )
    distribution = fitted.model_dump(mode="json")
    delay = Delay(study=actor.study, name=name, distribution=distribution, created_by=actor.user)
    validate(delay, "The delay cannot be saved.")
    with transaction.atomic():
        delay.save()
        record(actor, "fitted the delay", subject=name, after=distribution)
    return delay


@transaction.atomic
def delete_delay(*, actor: Actor, pk: int) -> None:
    """Fits that used it keep their settings."""
    delay = delays_of(actor).filter(pk=pk).first()
    if delay is None:
        raise NotFound(f"{actor.study} has no such delay.")
    record(actor, "deleted the delay", subject=delay.name, before=delay.distribution)
    delay.delete()
