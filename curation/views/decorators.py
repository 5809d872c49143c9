"""Turn a URL's `slug` into the actor that a view passes to actions, checking their role."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase

from curation.access import Actor
from curation.errors import NotFound
from curation.models import Role

View = Callable[..., HttpResponseBase]


def study_view(*roles: Role) -> Callable[[View], View]:
    """For members with one of these roles; with none given, for any member."""

    def decorate(view: View) -> View:
        @login_required
        @wraps(view)
        def wrapper(request: HttpRequest, slug: str, **arguments: Any) -> HttpResponseBase:
            actor = _remembered(request, Actor.member(request.user, slug))
            actor.require(*(roles or Role))
            return view(request, actor, **arguments)

        return wrapper

    return decorate


def public_view(view: View) -> View:
    """For members, and for anyone if the study has a public release."""

    @wraps(view)
    def wrapper(request: HttpRequest, slug: str, **arguments: Any) -> HttpResponseBase:
        try:
            return view(
                request, _remembered(request, Actor.visitor(request.user, slug)), **arguments
            )
        except NotFound:
            if request.user.is_authenticated:
                raise
            return redirect_to_login(request.get_full_path())

    return wrapper


def _remembered(request: HttpRequest, actor: Actor) -> Actor:
    """Leave the actor on the request, where templates get `actor`, `study` and the menu."""
    request.actor = actor  # type: ignore[attr-defined]
    return actor
