"""Models, fits and their posteriors."""

from functools import cached_property
from typing import Any

from django.http import HttpResponse, HttpResponseBase
from rest_framework.request import Request

from api.operations import Endpoint, operation
from api.serializers import fits as s
from api.serializers.base import Page, Paging
from curation.access import Actor
from curation.models import Role
from curation.reading.limits import require_few_bytes
from modelling.actions import delays, fits
from modelling.fits import reading, tables
from modelling.inference.catalogue import MODELS
from modelling.models.fits import Fit
from modelling.views.fits import downloads


class ModelList(Endpoint):
    @operation("fits")
    def get(self, query: Paging) -> Page[s.Model]:
        """The models that can be fitted, with every setting and its default."""
        models = [
            s.Model(
                name=info.name,
                title=info.title,
                citation=info.citation,
                settings=info.Settings().model_dump(),
                sampler=info.sampler.model_dump(),
                settings_schema=info.Settings.model_json_schema(),
            )
            for info in MODELS.values()
        ]
        return Page[s.Model].of(self.request, query, models)


class FitList(Endpoint):
    @operation("fits", Role.ANALYST)
    def get(self, query: s.FitFilter) -> Page[s.FitListing]:
        lookups = query.matching(status="status", model="model", release="release__number")
        found = reading.visible_fits(self.actor).filter(listed=True, **lookups).defer("summary")
        return Page[s.FitListing].of(self.request, query, found)

    @operation("fits", Role.ANALYST, status=201)
    def post(self, body: s.NewFit) -> s.Fit:
        """Check a fit and queue it. Poll `fits/{id}/` for its progress."""
        return _described(fits.start_fit(actor=self.actor, **body.choices()))


class Comparison(Endpoint):
    @operation("fits", Role.ANALYST, file="text/csv")
    def get(self, query: s.FitsToCompare) -> HttpResponse:
        """The effects of several fits, side by side."""
        found = reading.compared_fits(self.actor, query.fit)
        return downloads.csv_response(
            tables.comparison_table(found), tables.file_stem(found, "comparison")
        )


class FitEndpoint(Endpoint):
    @cached_property
    def actor(self) -> Actor:
        return reading.actor_for_fit(self.request.user, self.kwargs["id"])

    @cached_property
    def fit(self) -> Fit:
        return reading.find_fit(self.actor, self.kwargs["id"])

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        """A script never sees a file's name, so the fit's warnings travel in a header too."""
        if response.status_code == 200 and request.method == "GET" and self.fit.warnings:
            response["Npidb-Warnings"] = " ".join(self.fit.warnings)
        return super().finalize_response(request, response, *args, **kwargs)


class FitDetail(FitEndpoint):
    @operation("fits", Role.ANALYST)
    def get(self) -> s.Fit:
        """Status and progress, then effects and diagnostics."""
        return _described(self.fit)


class Cancel(FitEndpoint):
    @operation("fits", Role.ANALYST)
    def post(self) -> s.Fit:
        return _described(fits.cancel_fit(actor=self.actor, fit=self.fit))


class Rerun(FitEndpoint):
    @operation("fits", Role.ANALYST, status=201)
    def post(self, body: s.FitChanges) -> s.Fit:
        """Queue a new fit like this one, apart from these changes."""
        return _described(fits.run_fit_again(actor=self.actor, fit=self.fit, **body.choices()))


class Posterior(FitEndpoint):
    @operation("fits", Role.ANALYST, file="application/x-netcdf")
    def get(self) -> HttpResponseBase:
        """The posterior, for `arviz.from_netcdf`."""
        return downloads.netcdf_response(self.fit)


class Table(FitEndpoint):
    @operation("fits", Role.ANALYST, file="text/csv")
    def get(self, name: str, query: s.InRegion) -> HttpResponse:
        """`effects`, `draws`, `curves`, `ranks`, `correlations`, `parameters` or `coverage`."""
        return downloads.table_response(self.fit, name, query.region)


class Figure(FitEndpoint):
    @operation("fits", Role.ANALYST, file=("image/svg+xml", "image/png"))
    def get(self, name: str, image_format: str, query: s.InRegion) -> HttpResponse:
        """A figure of the fit's pages, such as `effects` (the forest plot) or `region`."""
        return downloads.drawing_response(self.request, self.fit, name, image_format, query.region)


class Scenario(FitEndpoint):
    @operation("fits", Role.ANALYST)
    def get(self, query: s.ScenarioQuestion) -> s.FitScenario:
        """What these features do together to a starting R, from the joint draws."""
        scenario = reading.scenario_of(self.fit, query.feature, query.starting_r)
        return s.FitScenario(**dict(scenario), warnings=self.fit.warnings)


class DelayList(Endpoint):
    @operation("fits", Role.ANALYST)
    def get(self, query: Paging) -> Page[s.Delay]:
        return Page[s.Delay].of(self.request, query, delays.delays_of(self.actor))

    @operation("fits", Role.ANALYST, status=201, upload="file")
    def post(self, body: s.NewDelay, file: list[Any]) -> s.Delay:
        """Fit a delay distribution to a line list. Only the distribution is kept."""
        require_few_bytes([file[0].size])
        delay = delays.add_delay(actor=self.actor, line_list=file[0].read(), **dict(body))
        return s.Delay.model_validate(delay)


class DelayDetail(Endpoint):
    @operation("fits", Role.ANALYST)
    def delete(self) -> None:
        delays.delete_delay(actor=self.actor, pk=self.kwargs["id"])


def _described(fit: Fit) -> s.Fit:
    return s.Fit.model_validate(reading.fit_report(fit))
