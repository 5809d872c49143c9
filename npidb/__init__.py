"""The project: settings, URLs, the Celery app, the `npidb` command and the demo."""
