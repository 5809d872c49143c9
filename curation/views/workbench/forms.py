from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from curation.actions.assignments import collectors_of
from curation.content import EntryData, TimelineData
from curation.errors import Stale
from curation.models import Round, RoundKind, Study, Timeline
from curation.models.discussions import LONGEST_TEXT
from curation.views.manage.fields import LongSelect


class Filter(forms.Form):
    """Narrows a list. A value that is not on offer narrows nothing."""

    def chosen(self) -> dict[str, str]:
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value}

    def offer(self, name: str, label: str, choices: Iterable[tuple[str, str]]) -> None:
        self.fields[name] = forms.ChoiceField(
            label=label, required=False, widget=LongSelect, choices=[("", "All"), *choices]
        )


class RegionFilter(Filter):
    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        parents = study.regions.filter(children__tracked=True).distinct()
        self.offer("region", "Within", parents.values_list("code", "name"))


class TimelineFilter(Filter):
    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        parents = study.regions.filter(tracked=True).values("parent")
        regions = study.regions.filter(Q(tracked=True) | Q(pk__in=parents))
        self.offer("region", "Region", regions.values_list("code", "name"))
        self.offer("npi", "NPI", study.definitions.values_list("code", "name"))


class LogFilter(Filter):
    search = forms.CharField(required=False, max_length=200, widget=forms.SearchInput)

    def __init__(self, data: Any, study: Study) -> None:
        super().__init__(data)
        self.offer("npi", "NPI", study.definitions.values_list("code", "name"))


def long_text(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.Textarea({"rows": 3})
    return forms.CharField(label=label, help_text=help_text, max_length=LONGEST_TEXT, widget=widget)


class CommentForm(forms.Form):
    text = long_text("Add a comment")


class CodingDecisionForm(forms.Form):
    npi = forms.ChoiceField(label="NPI")
    case = forms.CharField(
        max_length=300, help_text="The situation, such as “Restaurants may serve outdoors only”."
    )
    ruling = long_text(
        "Ruling",
        "Collectors read this while they are blind, so give the rule and no region's dates.",
    )

    def __init__(self, data: Any, study: Study, npi: str) -> None:
        super().__init__(data, initial={"npi": npi}, auto_id="new_%s")
        choices = study.definitions.filter(retired=False).values_list("code", "name")
        self.fields["npi"] = forms.ChoiceField(label="NPI", choices=[("", "Choose"), *choices])


class ReasonForm(forms.Form):
    reason = long_text("Reason")


class ReviewForm(ReasonForm):
    """A reviewer's step on a timeline, which holds only if nobody took another in between."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, timeline: Timeline) -> None:
        super().__init__(data, initial={"version": timeline.version})


class ReopenForm(ReviewForm):
    kind = forms.ChoiceField()
    reason = long_text(
        "Reason", "The round's author reads this, so leave out the other round's dates and values."
    )
    field_order = ["kind"]

    def __init__(self, data: Any, timeline: Timeline, rounds: Iterable[Round]) -> None:
        super().__init__(data, timeline)
        self.fields["kind"] = forms.ChoiceField(
            label="What to reopen",
            widget=forms.RadioSelect,
            choices=[(round_.kind, _reopening(round_)) for round_ in rounds],
        )


def _reopening(round_: Round) -> str:
    if round_.kind == RoundKind.FINAL:
        return "The final timeline: it is withdrawn, and any conflicts return to the queue"
    author = round_.author or "whoever a manager assigns it to"
    return f"The {round_.kind} round: it goes back to {author}"


class ThirdRoundForm(ReviewForm):
    collector = forms.ModelChoiceField(User.objects.none())
    field_order = ["collector"]

    def __init__(self, data: Any, timeline: Timeline) -> None:
        super().__init__(data, timeline)
        self.fields["collector"] = forms.ModelChoiceField(
            collectors_of(timeline.study).exclude(rounds__timeline=timeline),
            empty_label="Choose",
            help_text="Anyone who collects, except the authors of the other rounds.",
        )


class ApplyForm(forms.Form):
    """`previewed` holds the entry's digest and each round's version, as the preview showed them."""

    rounds = forms.ModelMultipleChoiceField(Round.objects.none())
    replace = forms.BooleanField(
        required=False, label="Where a region has other entries on these days, replace them"
    )
    previewed = forms.JSONField(required=False)

    def __init__(self, data: Any, rounds: QuerySet[Round], entry: EntryData) -> None:
        super().__init__(data)
        self.digest = TimelineData(entries=(entry,)).digest
        self.candidates = rounds.order_by(
            "timeline__region__parent__name", "timeline__region__name"
        )
        self.fields["rounds"] = forms.ModelMultipleChoiceField(
            self.candidates, error_messages={"required": "Choose at least one region."}
        )

    def stamp(self, rounds: Iterable[Round]) -> dict[str, Any]:
        versions = {str(round_.pk): round_.version for round_ in rounds}
        return {"entry": self.digest, "replace": self.cleaned_data["replace"], "rounds": versions}

    def previewed_versions(self) -> dict[Round, int]:
        rounds = self.cleaned_data["rounds"]
        if self.cleaned_data["previewed"] != self.stamp(rounds):
            raise Stale("Nothing was applied, because something changed after the preview.")
        return {round_: round_.version for round_ in rounds}
