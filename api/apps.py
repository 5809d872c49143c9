from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "api"

    def ready(self) -> None:
        from api.tokens import revoke_all_tokens
        from curation.actions.accounts import password_was_reset

        password_was_reset.connect(revoke_all_tokens)
