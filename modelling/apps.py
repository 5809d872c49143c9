from django.apps import AppConfig


class ModellingConfig(AppConfig):
    name = "modelling"

    def ready(self) -> None:
        """Answer the calls that `curation` makes without importing this package."""
        from curation.actions.releases import release_created
        from curation.impact import register_judge
        from curation.jobs import job_finished
        from modelling.actions.exports import queue_exports
        from modelling.actions.recipes import judge_disagreements
        from modelling.models.fits import Fit
        from modelling.sweeps.dispatch import wake_sweeps_of

        register_judge(judge_disagreements)
        release_created.connect(queue_exports)
        job_finished.connect(wake_sweeps_of, sender=Fit)
