"""Logging in, joining, and looking after one's own account."""

from typing import Any, cast

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_required
from django.contrib.auth.forms import PasswordChangeForm, PasswordResetForm, SetPasswordForm
from django.contrib.auth.models import User
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from curation.actions import accounts, invitations
from curation.views.rendering import refusals_shown_in

PASSWORD_ADVICE = "At least 8 characters, and not a common password, a number or your name."
SECONDS_BETWEEN_MAILS = 300


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, help_text=help_text)


class NewAccountForm(forms.Form):
    username = forms.CharField(
        max_length=150,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none"}),
        help_text="Shown beside your work. Letters, digits and @ . + - _ only.",
    )
    email = forms.EmailField(required=False, help_text="Optional; used only for password resets.")
    password = _password("Password", "new-password", PASSWORD_ADVICE)
    repeated = _password("Password again", "new-password")

    def clean(self) -> None:
        repeated = self.cleaned_data.pop("repeated", None)
        if repeated and repeated != self.cleaned_data.get("password"):
            self.add_error("repeated", "The two passwords differ.")


class EmailForm(forms.Form):
    email = forms.EmailField(required=False, help_text="Used only for password resets.")
    password = _password("Your password", "current-password")


class ResetByMailForm(PasswordResetForm):
    def get_users(self, email: str) -> list[User]:
        """Leave out anyone who has just been written to, so that the form cannot flood them."""
        return [
            user
            for user in super().get_users(email)
            if cache.add(f"reset-mail-{user.pk}", True, SECONDS_BETWEEN_MAILS)
        ]


class Login(auth.LoginView):
    template_name = "accounts/login.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        is_new = not accounts.accounts_that_log_in().exists()
        return super().get_context_data(is_new=is_new, **context)


class ShortPasswordAdvice:
    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)  # type: ignore[misc]
        form.fields["new_password1"].help_text = PASSWORD_ADVICE
        form.fields["new_password2"].help_text = ""
        form.fields["new_password2"].label = "New password again"
        return form


class PasswordChange(ShortPasswordAdvice, auth.PasswordChangeView):
    template_name = "accounts/password_change.html"
    success_url = reverse_lazy("account")

    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        messages.success(self.request, "Your password is changed. Other browsers are logged out.")
        return super().form_valid(form)


class PasswordReset(auth.PasswordResetView):
    template_name = "accounts/password_reset.html"
    email_template_name = "accounts/reset_mail.txt"
    subject_template_name = "accounts/reset_mail_subject.txt"
    form_class = ResetByMailForm
    token_generator = accounts.reset_tokens
    success_url = reverse_lazy("login")

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(can_send_mail=accounts.can_send_mail(), **context)

    def form_valid(self, form: ResetByMailForm) -> HttpResponse:
        if not accounts.can_send_mail():
            return self.form_invalid(form)
        messages.success(self.request, "If an account has that address, a link is on its way.")
        return super().form_valid(form)


class PasswordResetConfirm(ShortPasswordAdvice, auth.PasswordResetConfirmView):
    template_name = "accounts/password_reset_confirm.html"
    token_generator = accounts.reset_tokens
    success_url = reverse_lazy("login")

    def form_valid(self, form: "SetPasswordForm[User]") -> HttpResponse:
        response = super().form_valid(form)
        accounts.finish_reset(form.user)
        messages.success(self.request, f"The password is set. Log in as {form.user}.")
        return response


@login_required
@sensitive_post_parameters()
def account(request: HttpRequest) -> HttpResponse:
    user = cast(User, request.user)
    form = EmailForm(request.POST or None, initial={"email": user.email})
    if form.is_valid():
        with refusals_shown_in(form):
            accounts.change_email(user=user, **form.cleaned_data)
            messages.success(request, "Your address is saved.")
            return redirect("account")
    return render(request, "accounts/account.html", {"form": form})


@never_cache
@sensitive_post_parameters()
def first_account(request: HttpRequest) -> HttpResponse:
    secret = request.GET.get("secret", "")
    accounts.require_first_account_secret(secret)
    form = NewAccountForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_in(form):
            _log_in(request, accounts.create_first_account(secret=secret, **form.cleaned_data))
            return redirect("study_list")
    return render(request, "accounts/first_account.html", {"form": form})


@never_cache
@sensitive_post_parameters()
def invitation_accept(request: HttpRequest, secret: str) -> HttpResponse:
    """Only a POST uses the link up, so a mail scanner that fetches it does no harm."""
    invitation = invitations.usable_invitation(secret)
    form = NewAccountForm(request.POST or None)
    if isinstance(request.user, User):
        if request.method == "POST":
            invitations.accept_invitation(secret=secret, user=request.user)
            return redirect(invitation.study)
    elif form.is_valid():
        with refusals_shown_in(form):
            _log_in(request, invitations.join_with_new_account(secret=secret, **form.cleaned_data))
            return redirect(invitation.study)
    return render(request, "accounts/invitation.html", {"form": form, "invitation": invitation})


def _log_in(request: HttpRequest, user: User) -> None:
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
