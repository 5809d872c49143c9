from django.apps import AppConfig


class ModellingConfig(AppConfig):
    name = "modelling"

    def ready(self) -> None:
        """Answer the calls that `curation` makes without importing this package."""
        from curation.impact import register_judge
        from modelling.actions.recipes import judge_disagreements

        register_judge(judge_disagreements)
