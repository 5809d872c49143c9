"""Sweeps, and the later-period test."""

from functools import cached_property

from django.http import HttpResponse

from api.endpoints.fits import FitEndpoint
from api.operations import Endpoint, operation
from api.serializers import sweeps as s
from api.serializers.base import Page, Paging
from curation.access import Actor
from curation.models import Role
from modelling.actions import sweeps
from modelling.actions.fits import plan_fit
from modelling.fits.reading import find_fit
from modelling.models.sweeps import Sweep
from modelling.sweeps import grids, reading, reports
from modelling.sweeps.cost import cost_of
from modelling.sweeps.later_period import find_earlier_fits, later_period_test
from modelling.sweeps.plans import SweepPlan
from modelling.views.sweeps import results


class PresetList(Endpoint):
    @operation("sweeps")
    def get(self, query: Paging) -> Page[s.SweepPreset]:
        """The grids that ship with npidb."""
        found = [s.SweepPreset(name=n, grid=grid.as_json()) for n, grid in grids.presets().items()]
        return Page[s.SweepPreset].of(self.request, query, found)


class SweepList(Endpoint):
    @operation("sweeps", Role.ANALYST)
    def get(self, query: Paging) -> Page[s.SweepListing]:
        return Page[s.SweepListing].of(
            self.request,
            query,
            reading.visible_sweeps(self.actor),
            lambda rows: map(s.SweepListing.model_validate, reading.tallies(rows)),
        )

    @operation("sweeps", Role.ANALYST, status=201)
    def post(self, body: s.NewSweep) -> s.Sweep:
        """Queue a sweep. Poll `sweeps/{id}/` for its progress."""
        plan = _planned(self.actor, body)
        return _described(sweeps.start_sweep(actor=self.actor, plan=plan, name=body.name))


class Preview(Endpoint):
    @operation("sweeps", Role.ANALYST)
    def post(self, body: s.NewSweep) -> s.SweepPreview:
        """The conditions that this sweep would run, and their cost. Nothing is queued."""
        plan = _planned(self.actor, body)
        return s.SweepPreview.model_validate(reports.plan_report(plan, cost_of(self.actor, plan)))


class SweepEndpoint(Endpoint):
    @cached_property
    def actor(self) -> Actor:
        return reading.actor_for_sweep(self.request.user, self.kwargs["id"])

    @cached_property
    def sweep(self) -> Sweep:
        return reading.find_sweep(self.actor, self.kwargs["id"])


class SweepDetail(SweepEndpoint):
    @operation("sweeps", Role.ANALYST)
    def get(self) -> s.Sweep:
        """Each condition's status and effects, and what they say so far."""
        return _described(self.sweep)


class Cancel(SweepEndpoint):
    @operation("sweeps", Role.ANALYST)
    def post(self) -> s.Sweep:
        return _described(sweeps.cancel_sweep(actor=self.actor, sweep=self.sweep))


class Retry(SweepEndpoint):
    @operation("sweeps", Role.ANALYST)
    def post(self) -> s.Sweep:
        """Run again the conditions that failed or were cancelled."""
        return _described(sweeps.retry_sweep(actor=self.actor, sweep=self.sweep))


class Table(SweepEndpoint):
    @operation("sweeps", Role.ANALYST, file="text/csv")
    def get(self, name: str) -> HttpResponse:
        """`effects`, `conditions`, or any list of the sweep from `stability` on."""
        return results.table_response(self.sweep, name)


class Figure(SweepEndpoint):
    @operation("sweeps", Role.ANALYST, file=("image/svg+xml", "image/png"))
    def get(self, name: str, image_format: str, query: s.ForecastPage) -> HttpResponse:
        """`sensitivity`, `calibration`, `forecasts` or `recovery`."""
        return results.drawing_response(self.request, self.sweep, name, image_format, query.page)


class LaterPeriod(FitEndpoint):
    @operation("sweeps", Role.ANALYST)
    def get(self, query: s.EarlierFits) -> s.LaterPeriodTest:
        """The steps in R that this `later_period` fit found, beside what earlier fits predict."""
        test = later_period_test(self.fit, find_earlier_fits(self.actor, query.earlier))
        return s.LaterPeriodTest.model_validate(test.report())


def _planned(actor: Actor, body: s.NewSweep) -> SweepPlan:
    base = find_fit(actor, body.base) if body.base else plan_fit(actor=actor, **body.base_choices())
    return sweeps.plan_sweep(
        actor=actor, base=base, preset=body.preset, grid=body.grid, only=body.only
    )


def _described(sweep: Sweep) -> s.Sweep:
    return s.Sweep.model_validate(reports.sweep_report(sweep))
