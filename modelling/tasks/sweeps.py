from celery import shared_task

from modelling.models.sweeps import Sweep
from modelling.sweeps.dispatch import dispatch_ready_sweeps


@shared_task(name=Sweep.task_name)
def queue_conditions(_pk: int) -> None:
    """Looks at every sweep, since only the first in line has a lost message repeated."""
    dispatch_ready_sweeps()
