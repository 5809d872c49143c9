from django.apps import AppConfig


class CurationConfig(AppConfig):
    name = "curation"

    def ready(self) -> None:
        from curation.actions.counts import counts_changed
        from curation.actions.desk import timelines_changed
        from curation.actions.studies import setup_changed
        from curation.findings.checking import check_if_outdated, check_timelines

        counts_changed.connect(check_if_outdated)
        setup_changed.connect(check_if_outdated)
        timelines_changed.connect(check_timelines)
