"""The page on which people create, name and revoke their tokens."""

from typing import cast

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from api.models import Token
from api.tokens import LONGEST_NAME, create_token, revoke_token
from curation.views.rendering import refusals_shown_in


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=LONGEST_NAME, help_text="Where you will use it, such as “laptop” or “cluster”."
    )


@login_required
@never_cache
def token_list(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form, secret = TokenForm(request.POST or None), None
    if form.is_valid():
        with refusals_shown_in(form):
            secret = create_token(user=user, name=form.cleaned_data["name"])
            form = TokenForm()
    context = {"form": form, "secret": secret, "tokens": Token.objects.filter(user=user)}
    return render(request, "api/tokens.html", context)


@login_required
@require_POST
def token_revoke(request: HttpRequest) -> HttpResponse:
    revoke_token(user=cast(User, request.user), key=request.POST.get("key", ""))
    messages.success(request, "The token is revoked.")
    return redirect("token_list")
