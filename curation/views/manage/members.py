"""Members, their roles, and invitations."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from curation.access import Actor
from curation.actions.accounts import issue_reset_link, obstacle_to_reset
from curation.actions.invitations import DEFAULT_DAYS, MOST_DAYS, invite, revoke_invitation
from curation.actions.members import set_roles
from curation.errors import NotFound
from curation.managing import progress
from curation.models import Role
from curation.views.decorators import study_view
from curation.views.rendering import refusals_shown_in

DUTIES = {
    Role.COLLECTOR: "enters rounds",
    Role.REVIEWER: "resolves conflicts",
    Role.ANALYST: "exports data and runs fits",
    Role.MANAGER: "does all that, and runs the study",
}


class RolesForm(forms.Form):
    roles = forms.MultipleChoiceField(
        choices=[(role.value, f"{role.label}: {duty}") for role, duty in DUTIES.items()],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one role."},
    )


class InvitationForm(RolesForm):
    label = forms.CharField(
        label="Meant for",
        required=False,
        max_length=200,
        help_text="Optional; to tell links apart.",
    )
    days = forms.IntegerField(
        label="Days until it expires", min_value=1, max_value=MOST_DAYS, initial=DEFAULT_DAYS
    )


@study_view(Role.MANAGER)
@never_cache
def member_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    form = InvitationForm(request.POST or None)
    link = None
    if form.is_valid():
        with refusals_shown_in(form):
            # Shown in this response and not after a redirect, so that no session stores it.
            link = request.build_absolute_uri(invite(actor=actor, **form.cleaned_data))
            form = InvitationForm()
    people = progress.people(actor)
    context = {
        "form": form,
        "link": link,
        "is_local": not settings.PUBLIC_URL,
        "members": [person for person in people if person.roles],
        "workers": people,
        "invitations": actor.study.invitations.usable(),
    }
    return render(request, "manage/member_list.html", context)


@study_view(Role.MANAGER)
def member_edit(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    member = _member(actor, pk)
    form = RolesForm(request.POST or None, initial={"roles": member.roles})
    if form.is_valid():
        with refusals_shown_in(form):
            set_roles(actor=actor, user=member.user, **form.cleaned_data)
            messages.success(request, f"Saved the roles of {member.user}.")
            if member.user == actor.user and Role.MANAGER not in form.cleaned_data["roles"]:
                return redirect(actor.study)
            return redirect("member_list", actor.study.slug)
    return _member_page(request, actor, member, form=form)


@study_view(Role.MANAGER)
@require_POST
def member_remove(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    member = _member(actor, pk)
    set_roles(actor=actor, user=member.user, roles=[])
    messages.success(request, f"{member.user} has left {actor.study}. Their work stays.")
    if member.user == actor.user:
        return redirect("study_list")
    if member.open:
        return redirect("assignment_move", actor.study.slug, pk)
    return redirect("member_list", actor.study.slug)


@study_view(Role.MANAGER)
@require_POST
@never_cache
def member_reset(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    member = _member(actor, pk)
    link = request.build_absolute_uri(issue_reset_link(actor=actor, user=member.user))
    form = RolesForm(initial={"roles": member.roles})
    return _member_page(
        request, actor, member, form=form, link=link, is_local=not settings.PUBLIC_URL
    )


@study_view(Role.MANAGER)
@require_POST
def invitation_revoke(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    revoke_invitation(actor=actor, pk=pk)
    messages.success(request, "That link no longer works.")
    return redirect("member_list", actor.study.slug)


def _member(actor: Actor, pk: int) -> progress.Person:
    person = progress.person(actor, pk)
    if not person.roles:
        raise NotFound(f"{person.user} has left {actor.study}. Invite them to bring them back.")
    return person


def _member_page(
    request: HttpRequest, actor: Actor, member: progress.Person, **context: Any
) -> HttpResponse:
    context |= {"member": member, "reset_obstacle": obstacle_to_reset(actor, member.user)}
    return render(request, "manage/member_edit.html", context)
