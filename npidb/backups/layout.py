"""What a backup holds, and where."""

from datetime import datetime

from django.apps.registry import Apps
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from pydantic import BaseModel

FORMAT = 1
MANIFEST = "manifest.json"
FILES = "files/"
# Logins, lock-outs and Django's own bookkeeping are made anew where the backup is restored.
LEFT_OUT_APPS = ("axes", "contenttypes", "sessions")
LEFT_OUT_MODELS = ("auth.permission", "auth.group_permissions", "auth.user_user_permissions")


class Manifest(BaseModel):
    format: int
    created_at: datetime
    migrations: list[tuple[str, str]]
    rows: dict[str, int] = {}
    files: int = 0


def models_at(loader: MigrationLoader, migrations: list[tuple[str, str]]) -> list[type[Model]]:
    """The models to back up, as they were after these migrations."""
    apps: Apps = loader.project_state(migrations).apps
    return [
        model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label not in LEFT_OUT_APPS
        and model._meta.label_lower not in LEFT_OUT_MODELS
    ]


def table_path(model: type[Model]) -> str:
    return f"tables/{model._meta.label_lower}.jsonl"
