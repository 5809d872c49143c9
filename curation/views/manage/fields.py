"""Form parts that the managers' pages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from curation.actions.confirming import Unconfirmed
from curation.managing.hierarchy import groups, within
from curation.models import Region, Study
from curation.views.rendering import refusals_shown_in


class Day(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")


class Text(forms.CharField):
    """Optional prose."""

    def __init__(self, rows: int = 3, **options: Any) -> None:
        widget = forms.Textarea({"rows": rows})
        super().__init__(required=False, max_length=20_000, widget=widget, **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class Lines(Text):
    """A list, typed one item to a line."""

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list | tuple) else value

    def clean(self, value: Any) -> tuple[str, ...]:
        return tuple(filter(None, map(str.strip, super().clean(value).splitlines())))


class Aliases(Lines):
    def __init__(self) -> None:
        super().__init__(
            rows=2, help_text="Its other names in files you will import, one to a line."
        )


class Reason(forms.CharField):
    def __init__(self) -> None:
        super().__init__(required=False, max_length=500, help_text="Optional; kept in the history.")


# Django renders a template for each option, which is too slow for a thousand regions.


class Checklist(forms.CheckboxSelectMultiple):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = set(self.format_value(value) or ())
        boxes = format_html_join(
            "",
            '<label><input type="checkbox" name="{}" value="{}"{}> {}</label>',
            ((name, key, " checked" * (str(key) in chosen), label) for key, label in self.choices),
        )
        return format_html('<div class="checklist">{}</div>', boxes)


class LongSelect(forms.Select):
    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = set(self.format_value(value) or ())
        options = format_html_join(
            "",
            '<option value="{}"{}>{}</option>',
            ((key, " selected" * (str(key) in chosen), label) for key, label in self.choices),
        )
        return format_html('<select name="{}" id="{}">{}</select>', name, attrs["id"], options)


class Several(forms.ModelMultipleChoiceField):
    widget = Checklist

    def __init__(self, **options: Any) -> None:
        super().__init__(None, **options)

    def clean(self, value: Any) -> Any:
        return list(super().clean(value))


class StudyForm(forms.Form):
    """A form whose choices are those of one study."""

    def __init__(self, study: Study, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.study = study
        for name, choices in self.choices().items():
            field: Any = self.fields[name]
            setattr(field, "queryset" if isinstance(choices, QuerySet) else "choices", choices)

    def choices(self) -> dict[str, Any]:
        return {}


class RegionFilter(StudyForm):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput)
    country: "forms.ModelChoiceField[Region]" = forms.ModelChoiceField(
        None, required=False, empty_label="All", widget=LongSelect
    )

    def choices(self) -> dict[str, Any]:
        return {"country": groups(self.study)}

    def regions(self) -> QuerySet[Region]:
        self.full_clean()
        regions = self.study.regions.select_related("parent")
        if text := self.cleaned_data.get("q"):
            regions = regions.filter(
                Q(name__icontains=text) | Q(code__icontains=text) | Q(aliases__icontains=text)
            )
        if country := self.cleaned_data.get("country"):
            regions = regions.filter(pk__in=within(self.study, [country.pk]))
        return regions


class ConfirmableForm(StudyForm):
    """For an action that may first say what it affects; `_confirm.html` shows that."""

    unconfirmed: Unconfirmed | None = None

    @contextmanager
    def confirming(self) -> Iterator[str]:
        """Show refusals in the form. Yields the token of the effects accepted, if any were."""
        with refusals_shown_in(self):
            try:
                yield self.data.get("confirmed", "")
            except Unconfirmed as refusal:
                self.unconfirmed = refusal
