from celery import shared_task

from modelling.fits.execution import run_in_turn


@shared_task
def run_fit(pk: int) -> None:
    run_in_turn(pk)
