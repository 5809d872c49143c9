from django.apps import AppConfig


class ModellingConfig(AppConfig):
    name = "modelling"

    def ready(self) -> None:
        """Answer the calls that `curation` makes without importing this package."""
        from curation.actions.releases import release_created
        from curation.impact import register_judge
        from modelling.actions.exports import queue_exports
        from modelling.actions.recipes import judge_disagreements

        register_judge(judge_disagreements)
        release_created.connect(queue_exports)
