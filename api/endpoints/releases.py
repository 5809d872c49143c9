"""Releases and their files. A public release needs no token."""

from django.http import HttpResponseBase

from api.operations import PublicEndpoint, operation
from api.serializers import releases as s
from api.serializers.base import Page, Paging
from curation.actions.releases import create_release, set_release_public
from curation.models import Release, Role
from curation.releases.differences import Difference, Edition
from curation.releases.reading import citation
from curation.views.downloads import package_response
from modelling.actions.matrices import explain_cell
from modelling.actions.recipes import choose_recipe
from modelling.views.recipes.downloads import export_response


class ReleaseDifference(Page[s.RegionDifference]):
    """From the older release to the newer. `general` tells of the study and its codebook."""

    general: list[str] = []


class ReleaseList(PublicEndpoint):
    @operation("releases")
    def get(self, query: Paging) -> Page[s.Release]:
        return Page[s.Release].of(self.request, query, self.actor.releases())

    @operation("releases", Role.MANAGER, status=201)
    def post(self, body: s.NewRelease) -> s.Release:
        """Cut a release. Errors among the findings block it."""
        return s.Release.model_validate(create_release(actor=self.actor, notes=body.notes))


class ReleaseEndpoint(PublicEndpoint):
    def release(self) -> Release:
        return self.actor.release(self.kwargs["number"])


class ReleaseDetail(ReleaseEndpoint):
    @operation("releases")
    def get(self) -> s.ReleaseDetail:
        release = self.release()
        facts = dict(s.Release.model_validate(release))
        return s.ReleaseDetail(**facts, outline=release.outline, citation=citation(release))

    @operation("releases", Role.MANAGER)
    def patch(self, body: s.Audience) -> s.Release:
        """Make the release public, or private again."""
        release = set_release_public(actor=self.actor, release=self.release(), public=body.public)
        return s.Release.model_validate(release)


class Table(ReleaseEndpoint):
    @operation("releases", file="text/csv")
    def get(self, number: str, table: str, query: s.WithRecipe) -> HttpResponseBase:
        """A table as CSV, always the same bytes. Honours `If-None-Match`."""
        return export_response(self.request, self.actor, number, table, query.recipe)


class Package(ReleaseEndpoint):
    @operation("releases", file="application/zip")
    def get(self) -> HttpResponseBase:
        """A Frictionless data package with codebook, evidence and citation."""
        return package_response(self.request, self.release())


class Compare(ReleaseEndpoint):
    @operation("releases")
    def get(self, query: s.Against) -> ReleaseDifference:
        pair = sorted([self.release(), self.actor.release(query.other)], key=lambda r: r.number)
        difference = Difference(*map(Edition.of_release, pair))
        page = ReleaseDifference.of(
            self.request,
            query,
            difference.changed_regions(),
            lambda codes: map(s.RegionDifference.model_validate, difference.in_regions(codes)),
        )
        return page.model_copy(update={"general": difference.general()})


class Cell(ReleaseEndpoint):
    @operation("releases")
    def get(self, query: s.CellAddress) -> s.Cell:
        """The entries, quotes and decisions behind one cell of the feature matrix."""
        release = self.release()
        recipe = choose_recipe(self.actor, release, name=query.recipe)
        address = {"region": query.region, "day": str(query.date), "feature": query.feature}
        return s.Cell.model_validate(explain_cell(self.actor, release, recipe, **address))
