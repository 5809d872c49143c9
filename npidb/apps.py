from django.apps import AppConfig


class NpidbConfig(AppConfig):
    name = "npidb"

    def ready(self) -> None:
        # Every process that queues work must send it through this app's broker.
        import npidb.celery  # noqa: F401
