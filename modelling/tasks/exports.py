from celery import shared_task

from curation import jobs
from modelling.actions.exports import store_file
from modelling.models.recipes import Export


@shared_task(name=Export.task_name)
def write_export(pk: int) -> None:
    jobs.run(Export, pk, lambda lease: store_file(lease.job))
