from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from curation.access import Actor
from curation.actions import uploads
from curation.errors import Stale
from curation.findings.queries import grouped, visible_findings
from curation.models import Role
from curation.models.imports import Import, ImportKind
from curation.reading import limits
from curation.reading.options import Options, validated_options
from curation.views.decorators import study_view
from curation.views.imports.forms import ROUNDS, OptionsForm, UploadForm
from curation.views.rendering import page_of, refusals_shown_in


@study_view(Role.MANAGER)
def import_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(
        request, "imports/list.html", {"page": page_of(request, uploads.imports_of(actor))}
    )


@study_view(Role.MANAGER)
def import_create(request: HttpRequest, actor: Actor) -> HttpResponse:
    kind = request.POST.get("kind") or request.GET.get("kind", "")
    kind = kind if kind in ImportKind.values else ImportKind.ENTRIES
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = UploadForm(*sent, kind=kind)
    if form.is_valid():
        options = Options(round=form.cleaned_data.get("round") or "final")
        with refusals_shown_in(form):
            files = form.cleaned_data["uploads"]
            return redirect(
                uploads.upload_files(actor=actor, kind=kind, files=files, options=options)
            )
    context = {
        "form": form,
        "kind": kind,
        "kinds": ImportKind.choices,
        "most_megabytes": limits.MOST_BYTES // limits.MEGABYTE,
        "most_rows": limits.MOST_ROWS,
    }
    return render(request, "imports/create.html", context)


@study_view(Role.MANAGER)
def import_detail(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    return _detail(request, actor, uploads.import_by_id(actor, pk))


@study_view(Role.MANAGER)
def import_progress(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    import_ = uploads.import_by_id(actor, pk)
    if import_.is_finished:
        return HttpResponseClientRefresh()
    return render(request, "imports/progress.html", {"import": import_})


@study_view(Role.MANAGER)
@require_POST
def import_confirm(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    """The button sits in the options' form, so that a change made there is never ignored."""
    import_ = uploads.import_by_id(actor, pk)
    preview = uploads.preview_for(actor, import_)
    if preview and "layout" in request.POST and _revision(request) == import_.revision:
        options, codebook = validated_options(import_.options), actor.study.codebook()
        form = OptionsForm(request.POST, options=options, preview=preview, codebook=codebook)
        if form.has_changed():
            if not form.is_valid():
                return _detail(request, actor, import_)
            messages.warning(request, "You changed the options, so here is the new preview.")
            revised = form.revised_options()
            return redirect(uploads.revise_import(actor=actor, import_=import_, options=revised))
    return redirect(
        uploads.confirm_import(actor=actor, import_=import_, revision=_revision(request))
    )


@study_view(Role.MANAGER)
@require_POST
def import_discard(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    import_ = uploads.import_by_id(actor, pk)
    uploads.discard_import(actor=actor, import_=import_)
    messages.success(request, f"Discarded {import_}. Nothing was imported.")
    return redirect("import_list", actor.study.slug)


def _detail(request: HttpRequest, actor: Actor, import_: Import) -> HttpResponse:
    """The import's page. Options posted to it revise the preview, or show their errors."""
    preview = uploads.preview_for(actor, import_)
    options = validated_options(import_.options)
    context: dict[str, Any] = {
        "import": import_,
        "preview": preview,
        "round": ROUNDS[options.round],
        "is_own": import_.created_by == actor.user,
        "is_imported": import_.stage == Import.Stage.IMPORTED,
    }
    if context["is_imported"]:
        context["groups"] = grouped(visible_findings(actor).open())
        context["conflicts"] = actor.conflicts().count()
    elif preview and import_.can_be_revised and context["is_own"]:
        sent = (request.POST,) if request.method == "POST" else ()
        form = OptionsForm(*sent, options=options, preview=preview, codebook=actor.study.codebook())
        if sent and _revision(request) != import_.revision:
            raise Stale("The options were changed elsewhere. Look at the preview again.")
        if form.is_valid():
            with refusals_shown_in(form):
                revised = form.revised_options()
                return redirect(
                    uploads.revise_import(actor=actor, import_=import_, options=revised)
                )
        context["form"] = form
        context["regions"] = actor.study.regions.values_list("code", "name") if form.names else []
    return render(request, "imports/detail.html", context)


def _revision(request: HttpRequest) -> int:
    try:
        return forms.IntegerField().clean(request.POST.get("revision"))
    except forms.ValidationError:
        return 0
