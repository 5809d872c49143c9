"""A study's settings."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from curation.access import Actor
from curation.actions.study_settings import SETTINGS, change_settings
from curation.models import Role, Study
from curation.views.decorators import study_view
from curation.views.manage.fields import ConfirmableForm, Reason, Text
from curation.views.manage.studies import StudyFields


class Percentage(forms.FloatField):
    """Typed from 0 to 100, and cleaned to a share."""

    def clean(self, value: str) -> float:
        return super().clean(value) / 100


class SettingsForm(ConfirmableForm, StudyFields):
    credit = Text(help_text="Who collected the data and how to cite them. Goes into each release.")
    entry_mode = forms.ChoiceField(
        label="The second round is",
        widget=forms.RadioSelect,
        choices=[
            (Study.EntryMode.BLIND, "Blind: it sees nothing of the first"),
            (
                Study.EntryMode.SEMI_BLIND,
                "Semi-blind: it sees the first round’s sources, quotes and comments as one pool, "
                "without dates, values or descriptions",
            ),
        ],
    )
    second_round_share = Percentage(
        label="Timelines that get a second round (%)",
        min_value=0,
        max_value=100,
        help_text="100 for all. Below that they are drawn at random, and the rest become final on "
        "their first round. Raising the share later only adds to those drawn.",
    )
    reopen_rounds = forms.BooleanField(
        label="If the window gains days, send submitted rounds back to their collectors",
        required=False,
        initial=True,
    )
    reason = Reason()


@study_view(Role.MANAGER)
def study_settings(request: HttpRequest, actor: Actor) -> HttpResponse:
    initial = {name: getattr(actor.study, name) for name in SETTINGS}
    initial["second_round_share"] = f"{100 * actor.study.second_round_share:g}"
    form = SettingsForm(actor.study, request.POST or None, initial=initial)
    if form.is_valid():
        with form.confirming() as confirmed:
            change_settings(actor=actor, confirmed=confirmed, **form.cleaned_data)
            messages.success(request, "The settings are saved.")
            return redirect("study_settings", actor.study.slug)
    return render(request, "manage/study_settings.html", {"form": form})
