import gc

from django.apps import AppConfig


class NpidbConfig(AppConfig):
    name = "npidb"

    def ready(self) -> None:
        # A large study is millions of objects with no cycles. At Python's default of 700, looking
        # for cycles among them takes longer than the work.
        gc.set_threshold(50_000)
        # Every process that queues work must send it through this app's broker.
        import npidb.celery  # noqa: F401
