"""Reading and editing the codebook."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions import codebook as actions
from curation.codebook import CODE_PATTERN, Kind, Rule
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.manage.fields import Aliases, ConfirmableForm, Lines, Reason, StudyForm, Text
from curation.views.rendering import refusals_shown_in


class DefinitionForm(ConfirmableForm):
    name = forms.CharField(max_length=200)
    kind = forms.ChoiceField(
        choices=[(kind.value, kind.label) for kind in Kind],
        initial=Kind.ON_OFF,
        widget=forms.RadioSelect,
    )
    levels = Lines(
        rows=5, help_text="One to a line, from level 0 (not in force) up to the strictest."
    )
    guidance = Text(
        rows=6, help_text="What counts and what does not. Collectors see it as they work."
    )
    aliases = Aliases()

    def clean(self) -> None:
        if self.cleaned_data.get("kind") != Kind.LEVEL:
            self.cleaned_data["levels"] = ()


class NewDefinitionForm(DefinitionForm):
    code = forms.RegexField(
        CODE_PATTERN,
        max_length=60,
        help_text="Its column in exports, such as night_clubs. It never changes.",
        error_messages={"invalid": "Use letters, digits and underscores, starting with a letter."},
    )


class ChangedDefinitionForm(DefinitionForm):
    reason = Reason()


class RetirementForm(ConfirmableForm):
    reason = Reason()


class RuleForm(StudyForm):
    when = forms.ChoiceField(label="Whenever this is in force")
    then = forms.ChoiceField(label="So must this be")
    severity = forms.ChoiceField(
        label="A breach is",
        choices=[("warning", "A warning, which can be waived"), ("error", "An error")],
    )

    def choices(self) -> dict[str, Any]:
        npis = [
            ("", "Choose…"),
            *self.study.definitions.filter(retired=False).values_list("code", "name"),
        ]
        return {"when": npis, "then": npis}


@study_view()
def codebook(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _codebook_page(request, actor, RuleForm(actor.study))


@study_view()
def codebook_download(request: HttpRequest, actor: Actor) -> HttpResponse:
    response = JsonResponse(actor.study.codebook().as_json(), json_dumps_params={"indent": 2})
    name = f"{actor.study.slug}-codebook.json"
    response["Content-Disposition"] = str(content_disposition_header(True, name))
    return response


@study_view(Role.MANAGER)
def definition_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = NewDefinitionForm(actor.study, request.POST or None)
    if form.is_valid():
        with refusals_shown_in(form):
            definition = actions.add_definition(actor=actor, **form.cleaned_data)
            messages.success(request, f"Added {definition}.")
            return redirect(
                "definition_create" if "another" in request.POST else "codebook", actor.study.slug
            )
    return render(request, "manage/definition_form.html", {"form": form})


@study_view(Role.MANAGER)
def definition_edit(request: HttpRequest, actor: Actor, code: str) -> HttpResponse:
    definition = actions.definition_in(actor.study, code)
    initial = definition.data.model_dump(mode="json")
    form = ChangedDefinitionForm(actor.study, request.POST or None, initial=initial)
    if form.is_valid():
        with form.confirming() as confirmed:
            saved = actions.change_definition(
                actor=actor, code=code, confirmed=confirmed, **form.cleaned_data
            )
            messages.success(request, f"Saved {saved}.")
            return redirect("codebook", actor.study.slug)
    return render(request, "manage/definition_form.html", {"form": form, "definition": definition})


@study_view(Role.MANAGER)
@require_POST
def definition_retire(request: HttpRequest, actor: Actor, code: str) -> HttpResponse:
    definition = actions.definition_in(actor.study, code)
    form = RetirementForm(actor.study, request.POST)
    if form.is_valid():
        with form.confirming() as confirmed:
            actions.set_retired(
                actor=actor, code=code, retired=True, confirmed=confirmed, **form.cleaned_data
            )
            messages.success(request, f"Retired {definition}. You can restore it at any time.")
            return redirect("codebook", actor.study.slug)
    return render(
        request, "manage/definition_retire.html", {"form": form, "definition": definition}
    )


@study_view(Role.MANAGER)
@require_POST
def definition_restore(request: HttpRequest, actor: Actor, code: str) -> HttpResponse:
    messages.success(
        request, f"Restored {actions.set_retired(actor=actor, code=code, retired=False)}."
    )
    return redirect("codebook", actor.study.slug)


@study_view(Role.MANAGER)
@require_POST
def definition_move(request: HttpRequest, actor: Actor, code: str) -> HttpResponse:
    actions.move_definition(actor=actor, code=code, places=-1 if "up" in request.POST else 1)
    return _back_to(actor, f"npi-{code}")


@study_view(Role.MANAGER)
@require_POST
def rule_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = RuleForm(actor.study, request.POST)
    if form.is_valid():
        with refusals_shown_in(form):
            actions.add_rule(actor=actor, rule=Rule(**form.cleaned_data))
            return _back_to(actor, "rules")
    return _codebook_page(request, actor, form)


@study_view(Role.MANAGER)
@require_POST
def rule_delete(request: HttpRequest, actor: Actor) -> HttpResponse:
    when, then = (request.POST.get(name, "") for name in ("when", "then"))
    actions.remove_rule(actor=actor, when=when, then=then)
    return _back_to(actor, "rules")


def _codebook_page(request: HttpRequest, actor: Actor, form: RuleForm) -> HttpResponse:
    book = actor.study.codebook()
    npis = book.by_code
    context = {
        "definitions": list(actor.study.definitions.filter(retired=False)),
        "retired": actor.study.definitions.filter(retired=True),
        "rules": [(rule, npis[rule.when], npis[rule.then]) for rule in book.rules],
        "form": form,
    }
    return render(request, "manage/codebook.html", context)


def _back_to(actor: Actor, anchor: str) -> HttpResponse:
    return redirect(f"{reverse('codebook', args=[actor.study.slug])}#{anchor}")
