from celery import shared_task

from curation import jobs
from curation.actions.uploads import work_on
from curation.models.imports import Import


@shared_task(name=Import.task_name)
def work_on_import(pk: int) -> None:
    jobs.run(Import, pk, work_on)
