"""A form made from a model's settings, so that a new model or setting needs no page of its own."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple, get_args, get_origin

from django import forms
from pydantic.fields import FieldInfo

from modelling.fits.plans import SAMPLER, changed_settings, split_settings
from modelling.inference.description import ModelInfo
from modelling.inference.settings import SamplerSettings, Settings

SAMPLER_GROUP = ("Sampler", "How long to run. The defaults are enough for the paper's own data.")


class Setting(NamedTuple):
    path: str
    field: FieldInfo
    default: Any


class Group(NamedTuple):
    name: str
    title: str
    description: str
    settings: list[Setting]


class BoundGroup(NamedTuple):
    title: str
    description: str
    fields: list[forms.BoundField]
    changed: int
    has_errors: bool


def groups_of(info: ModelInfo) -> Iterator[Group]:
    """The model's groups of settings with their defaults, then the sampler's."""
    defaults = info.Settings()
    for name, field in info.Settings.model_fields.items():
        yield _group(name, field.title or name, field.description or "", getattr(defaults, name))
    yield _group(SAMPLER, *SAMPLER_GROUP, info.sampler)


def shown(value: Any) -> Any:
    """A default as a person would write it."""
    if isinstance(value, list | tuple):
        return ", ".join(value)
    return f"{value:.6g}" if isinstance(value, float) else value


class SettingsForm(forms.Form):
    """Fields are named by dotted path. Their bounds are checked by the settings themselves."""

    def __init__(self, info: ModelInfo, data: Any = None, **options: Any) -> None:
        super().__init__(data, **options)
        self.info = info
        self.settings = {one.path: one for group in groups_of(info) for one in group.settings}
        for path, setting in self.settings.items():
            self.fields[path] = _field(setting)

    def set_initial(self, values: Mapping[str, Any]) -> None:
        for path, value in values.items():
            if path in self.settings and self._differs(path, value):
                self.initial[path] = shown(value) if isinstance(value, list) else value

    def groups(self) -> Iterator[BoundGroup]:
        for group in groups_of(self.info):
            fields = [self[setting.path] for setting in group.settings]
            changed = sum(self._differs(field.name, field.value()) for field in fields)
            has_errors = any(field.errors for field in fields)
            yield BoundGroup(group.title, group.description, fields, changed, has_errors)

    def changes(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """What differs from the model's defaults, and from the sampler's.

        A default that the form shows rounded thereby keeps all its digits.
        """
        given = {path: self.cleaned_data[path] for path in self.settings}
        return split_settings({p: value for p, value in given.items() if self._differs(p, value)})

    def chosen(self) -> tuple[Settings, SamplerSettings]:
        return changed_settings(self.info, *self.changes())

    def _differs(self, path: str, value: Any) -> bool:
        field, default = self.fields[path], self.settings[path].default
        if isinstance(value, list):
            value = shown(value)
        try:
            return field.to_python(value) not in (default, field.to_python(shown(default)))
        except forms.ValidationError:
            return True


def _group(name: str, title: str, description: str, defaults: Settings) -> Group:
    fields = type(defaults).model_fields
    settings = [Setting(f"{name}.{key}", fields[key], value) for key, value in defaults]
    return Group(name, title, description, settings)


def _field(setting: Setting) -> forms.Field:
    kind, default = setting.field.annotation, shown(setting.default)
    words: dict[str, Any] = {
        "label": setting.field.title,
        "help_text": setting.field.description,
        "initial": default,
    }
    if kind is bool:
        return forms.BooleanField(required=False, **words)
    if get_origin(kind) is Literal:
        choices = [(value, value.replace("_", " ")) for value in get_args(kind)]
        return forms.ChoiceField(choices=choices, **words)
    if kind in (int, float):
        number = forms.IntegerField if kind is int else forms.FloatField
        return number(widget=forms.NumberInput({"placeholder": default}), **words)
    return forms.CharField(required=False, **words)
