"""Where a queued fit stands. Workers serve all studies, so all studies' fits count."""

from datetime import timedelta

from django.db.models import Q
from django.utils import timezone

from curation.models.jobs import Job
from modelling.models.fits import Fit

USUAL_WAIT = timedelta(seconds=20)


def fits_ahead(fit: Fit) -> int:
    earlier, urgent = Q(pk__lt=fit.pk), Q(background=False)
    sooner = earlier | urgent if fit.background else earlier & urgent
    queued, running = Q(status=Fit.Status.QUEUED), Q(status=Fit.Status.RUNNING)
    return Fit.objects.filter(running | queued & sooner).count()


def seems_unattended(job: Job) -> bool:
    """Whether it has waited a while though no worker has been at any fit."""
    lately = timezone.now() - USUAL_WAIT
    return job.created_at < lately and not Fit.objects.filter(heartbeat_at__gt=lately).exists()
