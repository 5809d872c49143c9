"""Editing which of a tracker's regions and indicators the study's are compared with."""

import csv
import io
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from curation.access import Actor
from curation.actions.trackers import map_tracker
from curation.checks.tracker import Pairing, TrackerMapping
from curation.models import Role
from curation.models.findings import Tracker
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in

SMALLEST_THRESHOLD = 1e-6


class MappingForm(forms.Form):
    """Regions are typed, since a list for each of a thousand would make a page too slow to use."""

    regions = forms.CharField(
        required=False,
        widget=forms.Textarea({"rows": 6, "spellcheck": "false"}),
        help_text="One a line: our region, a comma, then theirs, by code or name. A region that is "
        "not listed follows its parent. Put nothing after the comma to leave one out.",
    )
    shortest_stretch = forms.IntegerField(
        label="Fewest days of disagreement that make a warning", min_value=1, max_value=365
    )

    def __init__(self, tracker: Tracker, data: Any) -> None:
        mapping, lines = tracker.mapping, io.StringIO()
        csv.writer(lines).writerows(sorted(mapping.regions.items()))
        initial = {"regions": lines.getvalue(), "shortest_stretch": mapping.shortest_stretch}
        super().__init__(data, initial=initial)
        self.tracker = tracker

    def clean_regions(self) -> dict[str, str]:
        ours = _codes(dict(self.tracker.study.regions.values_list("code", "name")))
        theirs = _codes(self.tracker.region_names)
        pairs = {}
        for number, line in enumerate(self.cleaned_data["regions"].splitlines(), 1):
            if not line.strip():
                continue
            cells = next(csv.reader([line[: csv.field_size_limit()]], skipinitialspace=True))
            if len(cells) != 2:
                raise forms.ValidationError(
                    f"Line {number} needs one comma. Put a name that has a comma in double quotes."
                )
            left, right = (cell.strip() for cell in cells)
            pairs[ours.get(left, left)] = theirs.get(right, right)
        return pairs


class PairingForm(forms.Form):
    npi = forms.ChoiceField(label="Our NPI")
    threshold = forms.FloatField(
        label="At least as strict as", required=False, min_value=SMALLEST_THRESHOLD
    )
    indicator = forms.ChoiceField(label="Their indicator")
    level = forms.FloatField(label="At or above", min_value=SMALLEST_THRESHOLD)
    one_way = forms.BooleanField(label="One-way", required=False)

    def __init__(self, *, choices: dict[str, list[tuple[str, str]]], **options: Any) -> None:
        super().__init__(**options)
        for name, listed in choices.items():
            self.fields[name].choices = [("", "—"), *listed]  # type: ignore[attr-defined]


Pairings = forms.formset_factory(PairingForm, extra=3, can_delete=True, can_delete_extra=False)


@study_view(Role.REVIEWER)
def tracker_map(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    tracker = get_object_or_404(actor.study.trackers, pk=pk)
    data = request.POST if request.method == "POST" else None
    form = MappingForm(tracker, data)
    choices = {
        "npi": [(npi.code, npi.name) for npi in actor.study.codebook().definitions],
        "indicator": sorted(tracker.indicators.items()),
    }
    initial = [pairing.model_dump() for pairing in tracker.mapping.pairings]
    pairings = Pairings(data, initial=initial, form_kwargs={"choices": choices})
    if form.is_valid() and pairings.is_valid():
        kept = [row for row in pairings.cleaned_data if row and not row.pop("DELETE", False)]
        mapping = TrackerMapping(
            **form.cleaned_data, pairings=tuple(Pairing(**row) for row in kept)
        )
        with refusals_shown_in(form):
            map_tracker(actor=actor, tracker=tracker, mapping=mapping)
            messages.success(request, "The mapping is saved, and the comparison is up to date.")
            return redirect(tracker)
    context = {
        "tracker": tracker,
        "form": form,
        "pairings": pairings,
        "their_regions": sorted(tracker.region_names.items()),
    }
    return render(request, "findings/tracker_map.html", context)


def _codes(names: dict[str, str]) -> dict[str, str]:
    """Codes by name, and by themselves."""
    return {name: code for code, name in names.items()} | {code: code for code in names}
