"""Token authentication, and how the OpenAPI schema describes it."""

from typing import Any

from django.contrib.auth.models import User
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox import auth
from knox.crypto import hash_token
from rest_framework.exceptions import AuthenticationFailed

from api.models import Token


class TokenAuthentication(auth.TokenAuthentication):
    def authenticate_credentials(self, token: bytes) -> tuple[User, Any]:
        """In one query. Knox's own also looks for expired tokens, and ours never expire."""
        try:
            found = Token.objects.select_related("user").get(digest=hash_token(token.decode()))
        except (Token.DoesNotExist, UnicodeError):
            raise AuthenticationFailed("Invalid token.") from None
        return self.validate_user(found)


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        description = "`Token `, then a token from the page “API tokens” or from `npidb token`."
        return {
            "type": "apiKey",
            "in": "header",
            "name": "Authorization",
            "description": description,
        }
