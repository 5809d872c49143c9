from django.db import models
from knox.models import AbstractAuthToken


class Token(AbstractAuthToken):
    """Only a digest of the secret is kept. A token has whatever roles its user has at the time."""

    name: "models.CharField[str, str]" = models.CharField(max_length=100)

    class Meta:
        ordering = ["-created"]
