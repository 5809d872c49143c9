from django.apps import AppConfig


class CurationConfig(AppConfig):
    name = "curation"

    def ready(self) -> None:
        from curation.actions.desk import timelines_changed
        from curation.checking import check_timelines

        timelines_changed.connect(check_timelines)
