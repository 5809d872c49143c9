"""The recipe editor's forms, and the document they make.

Each feature, condition and group is a form whose prefix the page posts in a list. Groups tick
features by that prefix, so they follow a feature that is renamed. A button adds or removes a row
by posting `edit`, which redraws the editor without saving.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from django import forms
from django.http import QueryDict

from curation.codebook import Codebook
from curation.errors import Problem, Refusal
from modelling.recipes.schema import PLACEBO, VACCINATION, Layout, Question, Recipe
from modelling.views.recipes.option_forms import SECTIONS, NumberField, OptionsForm

USED, OFF, MASKS_ONLY = "used", "off", "masks_only"
GENERATED = (PLACEBO, VACCINATION)


class HeadForm(forms.Form):
    title = "Recipe"

    name = forms.CharField(help_text="Letters, digits, hyphens and underscores.")
    layout = forms.ChoiceField(label="Rows", choices=[(each, each.label) for each in Layout])
    description = forms.CharField(required=False, widget=forms.Textarea({"rows": 2}))
    leave_out = forms.MultipleChoiceField(
        required=False, choices=[(n, n) for n in GENERATED], widget=forms.MultipleHiddenInput
    )


class ConditionForm(forms.Form):
    title = "Condition"

    npi = forms.CharField(label="NPI")
    test = forms.ChoiceField(choices=[(question, question.label) for question in Question])
    value = NumberField(required=False)

    def clean(self) -> None:
        """The page hides the value where the test takes none, so one left there is ignored."""
        if "test" in self.cleaned_data and not Question(self.cleaned_data["test"]).takes_value:
            self.cleaned_data["value"] = None


class NamedForm(forms.Form):
    name = forms.CharField(help_text="Its name in exports and results.")
    title = forms.CharField(required=False, help_text="Shown in figures.")


class FeatureForm(NamedForm):
    use = forms.ChoiceField(
        choices=[(USED, "In the matrix"), (OFF, "Off"), (MASKS_ONLY, "Only for masks")],
        initial=USED,
    )
    combine = forms.ChoiceField(
        label="On when", choices=[("all", "All hold"), ("any", "Any holds"), ("mean", "Mean")]
    )
    delay = forms.IntegerField(label="Delay in days", initial=0)
    holiday_floor = NumberField(label="Least on holidays", initial=0)

    conditions: list[ConditionForm]


class GroupForm(NamedForm):
    ticked: list[str]


class Editor:
    """Filled from a `recipe`, or from the posted `data` with any `edit` made to its rows."""

    def __init__(
        self,
        codebook: Codebook,
        *,
        recipe: Recipe | None = None,
        version: int | None = None,
        data: QueryDict | None = None,
        edit: str = "",
    ) -> None:
        self.npis = [(definition.code, definition.name) for definition in codebook.definitions]
        self.sections = [OptionsForm(section, data, recipe) for section in SECTIONS]
        self.version = version
        self.features: list[FeatureForm] = []
        self.groups: list[GroupForm] = []
        self.opened = ""
        if recipe:
            self._fill(recipe)
        elif data is not None:
            self._bind(data)
            self._apply(*edit.partition(" ")[::2])

    def members(self) -> list[tuple[str, str]]:
        """What a group can tick, and the name of each."""
        features = [(str(form.prefix), form["name"].value() or "") for form in self.features]
        return [*features, *((name, name) for name in GENERATED)]

    def document(self) -> dict[str, Any]:
        if faults := [problem for form in self._forms() for problem in self._faults(form)]:
            raise Refusal("The recipe is not valid.", faults)
        names = dict(self.members())
        features, leave_out = [], list(self.head.cleaned_data["leave_out"])
        for form in self.features:
            feature = dict(form.cleaned_data, when=[c.cleaned_data for c in form.conditions])
            use = feature.pop("use")
            features.append(feature | {"optional": use == OFF})
            leave_out += [feature["name"]] * (use == MASKS_ONLY)
        groups = [
            dict(form.cleaned_data, features=[names[key] for key in form.ticked if key in names])
            for form in self.groups
        ]
        sections = {str(form.prefix): form.cleaned_data for form in self.sections}
        rows = {"features": features, "groups": groups, "leave_out": leave_out}
        return self.head.cleaned_data | sections | rows

    def explained(self, refusal: Refusal) -> Refusal:
        """The refusal in the editor's own words, with each problem also shown beside its field."""
        problems = []
        for problem in refusal.problems:
            form, field = self._place(problem.where.split("."))
            if form is None:
                problems.append(problem)
                continue
            form.add_error(field, problem.message)
            problems.append(Problem(problem.message, self._title(form, field)))
        return Refusal(refusal.message, problems)

    def _fill(self, recipe: Recipe) -> None:
        self.head = HeadForm(initial=recipe.model_dump(exclude={"features", "groups"}))
        self.head.initial["leave_out"] = [name for name in recipe.leave_out if name in GENERATED]
        keys = {name: name for name in GENERATED}
        for number, feature in enumerate(recipe.features):
            use = MASKS_ONLY if feature.name in recipe.leave_out else USED
            use = OFF if feature.optional and feature.name not in recipe.add else use
            key = keys[feature.name] = f"feature{number}"
            form = FeatureForm(prefix=key, initial=feature.model_dump() | {"use": use})
            form.conditions = [
                ConditionForm(prefix=f"{key}-when{index}", initial=condition.model_dump())
                for index, condition in enumerate(feature.when)
            ]
            self.features.append(form)
        for number, group in enumerate(recipe.groups):
            self.groups.append(GroupForm(prefix=f"group{number}", initial=group.model_dump()))
            self.groups[-1].ticked = [keys[name] for name in group.features]

    def _bind(self, data: QueryDict) -> None:
        self.head = HeadForm(data)
        version = data.get("version", "")
        self.version = int(version) if version.isdecimal() and len(version) < 10 else None
        for key in data.getlist("features"):
            form = FeatureForm(data, prefix=key)
            form.conditions = [ConditionForm(data, prefix=c) for c in data.getlist(f"{key}-when")]
            self.features.append(form)
        for key in data.getlist("groups"):
            self.groups.append(GroupForm(data, prefix=key))
            self.groups[-1].ticked = data.getlist(f"{key}-features")

    def _apply(self, verb: str, key: str) -> None:
        """`edit` is "add feature", "add group", "add <a feature's prefix>" or "remove <prefix>"."""
        if verb == "remove":
            self.features = [form for form in self.features if form.prefix != key]
            self.groups = [form for form in self.groups if form.prefix != key]
            for form in self.features:
                form.conditions = [each for each in form.conditions if each.prefix != key]
            self.opened = key.partition("-")[0]
        elif (verb, key) == ("add", "group"):
            self.opened = self._unused("group")
            self.groups.append(GroupForm(prefix=self.opened))
            self.groups[-1].ticked = []
        elif verb == "add":
            if key == "feature":
                key = self._unused("feature")
                self.features.append(FeatureForm(prefix=key))
                self.features[-1].conditions = []
            self.opened = key
            for form in self.features:
                if form.prefix == key:
                    form.conditions.append(ConditionForm(prefix=self._unused(f"{key}-when")))

    def _unused(self, stem: str) -> str:
        taken = {form.prefix for form in self._forms()}
        return next(key for number in count() if (key := f"{stem}{number}") not in taken)

    def _forms(self) -> Iterator[forms.Form]:
        yield from (self.head, *self.features, *self.groups, *self.sections)
        for feature in self.features:
            yield from feature.conditions

    def _faults(self, form: forms.Form) -> list[Problem]:
        return [
            Problem(str(message), self._title(form, field))
            for field, messages in form.errors.items()
            for message in messages
        ]

    def _place(self, path: list[str]) -> tuple[forms.Form | None, str | None]:
        """The form and field that a problem's dotted path points to."""
        form: forms.Form | None = next((f for f in self.sections if f.prefix == path[0]), None)
        rest = path[1:]
        if path[0] in ("features", "groups") and rest:
            rows = self.features if path[0] == "features" else self.groups
            found = (f for i, f in enumerate(rows) if rest[0] in (str(i), f["name"].value()))
            form, rest = next(found, None), rest[1:]
        elif path[0] in self.head.fields:
            form, rest = self.head, path
        return form, (rest[0] if form and rest and rest[0] in form.fields else None)

    def _title(self, form: forms.Form, field: str | None) -> str:
        if isinstance(form, NamedForm):
            kind = "Feature" if isinstance(form, FeatureForm) else "Group"
            title = f"{kind} {form['name'].value() or 'without a name'}"
        else:
            title = form.title  # type: ignore[attr-defined]
        return f"{title}, {str(form[field].label).lower()}" if field in form.fields else title
