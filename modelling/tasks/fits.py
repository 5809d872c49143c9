from celery import shared_task

from modelling.fits.execution import run_in_turn
from modelling.models.fits import Fit


@shared_task(name=Fit.task_name)
def run_fit(pk: int) -> None:
    run_in_turn(pk)
