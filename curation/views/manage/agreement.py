"""Agreement between first and second rounds."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from curation.access import Actor
from curation.agreement import NEAR_DAYS
from curation.managing.agreement import agreement_of
from curation.models import Role
from curation.views.decorators import study_view


@study_view(Role.REVIEWER)
def agreement(request: HttpRequest, actor: Actor) -> HttpResponse:
    report = agreement_of(actor)
    names = dict(actor.study.definitions.values_list("code", "name"))
    context = {
        "overall": report.overall,
        "by_npi": [(names[code], tally) for code, tally in report.by_npi.items()],
        "by_pair": [(" and ".join(pair), tally) for pair, tally in report.by_pair.items()],
        "near_days": NEAR_DAYS,
        "has_open_rounds": actor.open_rounds().exists(),
    }
    return render(request, "manage/agreement.html", context)
