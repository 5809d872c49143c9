"""Forms for a recipe's groups of options, generated from their fields."""

from datetime import date
from types import NoneType, UnionType
from typing import Any, Literal, get_args, get_origin

from django import forms
from django.http import QueryDict
from pydantic.fields import FieldInfo

from curation.reading.numbers import written
from curation.wording import in_words
from modelling.recipes.options import Control
from modelling.recipes.schema import Layout, Recipe

SECTIONS = {
    "window": "Window",
    "regions": "Regions",
    "cases": "Days of cases to leave out",
    "deaths": "Days of deaths to leave out",
    "masks": "Variants and liftings",
    "timing": "Timing of features",
    "multipliers": "Multipliers",
    "outbreak": "Each region's outbreak",
    "growth": "Waves and growth ratios",
    "vaccination": "Vaccination",
}
# Sections that only some layouts read.
LAYOUTS_OF = {
    "multipliers": (Layout.DAILY,),
    "outbreak": (Layout.OUTBREAK,),
    "growth": (Layout.WEEKLY_GROWTH, Layout.VACCINATION),
    "vaccination": (Layout.VACCINATION,),
}


class NumberField(forms.FloatField):
    """Shows 6 rather than 6.0."""

    def prepare_value(self, value: Any) -> Any:
        return written(value) if isinstance(value, float) else value


class LinesField(forms.CharField):
    """A list, one item to a line."""

    widget = forms.Textarea({"rows": 2})
    hint = "One code to a line."

    def prepare_value(self, value: Any) -> str:
        return value if isinstance(value, str) else "\n".join(self.lines(value or ()))

    def lines(self, value: Any) -> list[str]:
        return list(value)

    def clean(self, value: Any) -> Any:
        return [line.strip() for line in super().clean(value).splitlines() if line.strip()]


class PairsField(LinesField):
    hint = "One “name = value” to a line."

    def lines(self, value: Any) -> list[str]:
        return [f"{name} = {part}" for name, part in dict(value).items()]

    def clean(self, value: Any) -> Any:
        pairs = [line.rpartition("=") for line in super().clean(value)]
        if faulty := [right for _, equals, right in pairs if not equals]:
            raise forms.ValidationError(f"“{faulty[0]}” needs the form “name = value”.")
        return {left.strip(): right.strip() for left, _, right in pairs}


class ControlsField(PairsField):
    hint = "One “name = covariate or series” to a line."

    def lines(self, value: Any) -> list[str]:
        return super().lines({control["name"]: control["source"] for control in value})

    def clean(self, value: Any) -> Any:
        return [{"name": name, "source": source} for name, source in super().clean(value).items()]


class OptionsForm(forms.Form):
    def __init__(self, section: str, data: QueryDict | None, recipe: Recipe | None) -> None:
        initial = getattr(recipe, section).model_dump() if recipe else None
        super().__init__(data, prefix=section, initial=initial)
        self.title = SECTIONS[section]
        self.layouts = LAYOUTS_OF.get(section, ())
        group = Recipe.model_fields[section].default
        self.fields = {name: _field(info) for name, info in type(group).model_fields.items()}


def departures(recipe: Recipe) -> dict[str, list[tuple[str, str]]]:
    """By section, the title and value of each option that is not at its default."""
    found = {}
    for section, title in SECTIONS.items():
        group = getattr(recipe, section)
        fields = type(group).model_fields
        if changed := group.model_dump(exclude_defaults=True):
            found[title] = [(fields[n].title, _worded(fields[n], v)) for n, v in changed.items()]
    return found


def _field(info: FieldInfo) -> forms.Field:
    kind: Any = info.annotation
    may_be_blank = get_origin(kind) is UnionType and NoneType in get_args(kind)
    kind = get_args(kind)[0] if may_be_blank else kind
    words: dict[str, Any] = {"label": info.title, "help_text": info.description}
    if get_origin(kind) is Literal:
        return forms.ChoiceField(choices=[(c, c.capitalize()) for c in get_args(kind)], **words)
    if get_origin(kind) in (tuple, dict):
        of_tuples = ControlsField if Control in get_args(kind) else LinesField
        lines = PairsField if get_origin(kind) is dict else of_tuples
        words["help_text"] = f"{info.description} {lines.hint}"
        return lines(required=False, **words)
    if kind is date:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        return forms.DateField(required=False, widget=widget, input_formats=["%Y-%m-%d"], **words)
    plain = {bool: forms.BooleanField, str: forms.CharField, int: forms.IntegerField}
    required = kind in (int, float) and not may_be_blank
    return plain.get(kind, NumberField)(required=required, **words)


def _worded(info: FieldInfo, value: Any) -> str:
    if isinstance(field := _field(info), LinesField):
        return ", ".join(field.lines(value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return in_words(value) if isinstance(value, date) else str(field.prepare_value(value))
