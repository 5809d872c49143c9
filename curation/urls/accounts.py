from django.contrib.auth.views import LogoutView
from django.urls import path

from curation.views import accounts

urlpatterns = [
    path("accounts/", accounts.account, name="account"),
    path("accounts/login/", accounts.Login.as_view(), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/first/", accounts.first_account, name="first_account"),
    path("accounts/password/", accounts.PasswordChange.as_view(), name="password_change"),
    path("accounts/reset/", accounts.PasswordReset.as_view(), name="password_reset"),
    path(
        "accounts/reset/<uidb64>/<token>/",
        accounts.PasswordResetConfirm.as_view(),
        name="password_reset_confirm",
    ),
    path("invitations/<secret>/", accounts.invitation_accept, name="invitation_accept"),
]
