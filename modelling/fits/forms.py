"""The forms of the fit pages."""

from contextlib import suppress
from typing import Any

from django import forms

from curation.access import Actor
from modelling.actions.delays import delays_of
from modelling.actions.fits import LONGEST_NAME, plan_fit, plan_fit_again
from modelling.actions.recipes import recipe_choices
from modelling.fits.plans import SAMPLER, FitPlan, flattened
from modelling.fits.settings_form import SettingsForm
from modelling.inference.description import ModelInfo
from modelling.inference.errors import FitError
from modelling.inference.line_list import ONSET, OUTCOMES
from modelling.models.fits import Delay, Fit

# No recipe's name can start with a hyphen.
FROZEN_RECIPE = "-frozen"


class FitForm(SettingsForm):
    """With `earlier`, it starts from that fit's choices and offers its frozen recipe."""

    release = forms.TypedChoiceField(coerce=int)
    recipe = forms.ChoiceField()
    name = forms.CharField(label="Name (optional)", max_length=LONGEST_NAME, required=False)
    leave_out_unknown = forms.BooleanField(
        label="Leave out regions with unknown timelines", required=False
    )

    def __init__(
        self, actor: Actor, info: ModelInfo, data: Any = None, earlier: Fit | None = None
    ) -> None:
        super().__init__(info, data)
        self.actor, self.earlier = actor, earlier
        releases = actor.releases().values_list("number", flat=True)
        recipes = []
        for choice in recipe_choices(actor):
            is_default = info.name in choice.default_for
            recipes.append((choice.name, choice.name + " (default)" * is_default))
            if is_default:
                self.initial["recipe"] = choice.name
        if earlier:
            recipes.insert(0, (FROZEN_RECIPE, f"{earlier.recipe['name']}, as in fit {earlier.pk}"))
            self.initial.update(
                release=earlier.release.number,
                recipe=FROZEN_RECIPE,
                leave_out_unknown=earlier.plan.recipe.regions.leave_out_unknown,
            )
            self.set_initial(flattened({**earlier.settings, SAMPLER: earlier.sampler}))
        self.fields["release"].choices = [(n, f"Release {n}") for n in releases]  # type: ignore[attr-defined]
        self.fields["recipe"].choices = recipes  # type: ignore[attr-defined]

    def plan(self) -> FitPlan:
        settings, sampler = self.changes()
        choices = {
            key: self.cleaned_data[key] for key in ("release", "recipe", "leave_out_unknown")
        }
        choices |= {"settings": settings, "sampler": sampler}
        if self.earlier is None:
            return plan_fit(actor=self.actor, model=self.info.name, **choices)
        if choices["recipe"] == FROZEN_RECIPE:
            del choices["recipe"]
        return plan_fit_again(actor=self.actor, fit=self.earlier, **choices)


def usable_delays(actor: Actor, info: ModelInfo) -> list[tuple[Delay, dict[str, float]]]:
    """The study's fitted delays that this model has a place for, with the settings they imply."""
    usable = []
    for delay in delays_of(actor):
        with suppress(FitError):
            changes = delay.fitted.changes(info.name)
            usable.append((delay, {path: round(value, 4) for path, value in changes.items()}))
    return usable


class ScenarioForm(forms.Form):
    feature = forms.MultipleChoiceField(
        label="Measures", widget=forms.CheckboxSelectMultiple, required=False
    )
    group = forms.MultipleChoiceField(
        label="Whole groups", widget=forms.CheckboxSelectMultiple, required=False
    )
    starting_r = forms.FloatField(
        label="Starting R",
        min_value=0.01,
        max_value=100,
        help_text="The reproduction number with none of the ticked measures in force.",
    )

    def __init__(self, fit: Fit, data: Any) -> None:
        super().__init__(data or {"starting_r": 1.5})
        self.result = fit.result
        for name, is_group in (("feature", False), ("group", True)):
            effects = [effect for effect in fit.result.effects if bool(effect.features) == is_group]
            self.fields[name].choices = [(e.name, fit.labels[e.name]) for e in effects]  # type: ignore[attr-defined]

    def features(self) -> list[str]:
        """Those ticked alone or through a group, each once."""
        ticked = set(self.cleaned_data["feature"])
        for group in self.cleaned_data["group"]:
            ticked.update(self.result.effect(group).features)
        return [name for name in self.result.features if name in ticked]


def _date_field(label: str, help_text: str) -> forms.DateField:
    widget = forms.DateInput({"type": "date"})
    return forms.DateField(label=label, help_text=help_text, widget=widget, required=False)


class DelayForm(forms.Form):
    line_list = forms.FileField(
        help_text="CSV or a workbook, with a row per patient. Only its dates are read."
    )
    name = forms.CharField(max_length=LONGEST_NAME, help_text="Such as “Austria, autumn 2020”.")
    outcome = forms.ChoiceField(
        label="From symptom onset to", choices=[(outcome, outcome) for outcome in OUTCOMES]
    )
    onset_column = forms.CharField(label="Heading of the onset dates", required=False)
    outcome_column = forms.CharField(label="Heading of the later dates", required=False)
    dates = forms.ChoiceField(
        label="Order of dates",
        choices=[("", "Find from the file"), ("dmy", "Day first"), ("mdy", "Month first")],
        required=False,
    )
    first_onset = _date_field("Earliest onset", "Blank takes all.")
    last_onset = _date_field(
        "Latest onset", "Blank stops 30 days before extraction, or 60 for deaths."
    )
    extracted = _date_field("Extracted on", "Blank takes the latest date in the file.")

    def choices(self) -> dict[str, Any]:
        """The arguments of `add_delay`."""
        given = dict(self.cleaned_data)
        columns = {ONSET: given.pop("onset_column"), given["outcome"]: given.pop("outcome_column")}
        return given | {
            "line_list": given["line_list"].read(),
            "columns": {role: heading for role, heading in columns.items() if heading},
            "dates": given["dates"] or None,
        }
