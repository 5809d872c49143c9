"""Studies and their regions."""

from django.shortcuts import get_object_or_404

from api.operations import Endpoint, operation
from api.serializers import studies as s
from api.serializers.base import Page, Paging
from curation.actions import regions
from curation.actions.sampling import apply_sample
from curation.managing.sampling import sample
from curation.models import Region, Role, Study
from curation.snapshot import RegionData


class StudyList(Endpoint):
    @operation("studies")
    def get(self, query: Paging) -> Page[s.Study]:
        """The studies you are a member of."""
        studies = Study.objects.filter(memberships__user=self.request.user.pk).distinct()
        return Page[s.Study].of(self.request, query, studies.order_by("pk"))


class StudyDetail(Endpoint):
    @operation("studies")
    def get(self) -> s.StudyDetail:
        """A study, with its codebook."""
        study, roles = self.actor.study, sorted(self.actor.roles)
        return s.StudyDetail(**dict(study.data), roles=roles, codebook=study.codebook())


class RegionList(Endpoint):
    @operation("regions")
    def get(self, query: s.RegionFilter) -> Page[s.Region]:
        lookups = query.matching(
            code="code", search="name__icontains", parent="parent__code", tracked="tracked"
        )
        found = self.actor.study.regions.filter(**lookups).select_related("parent")
        return Page[s.Region].of(self.request, query, found)

    @operation("regions", Role.MANAGER, status=201)
    def post(self, body: RegionData) -> s.Region:
        """Add a region."""
        return s.Region.model_validate(regions.add_region(actor=self.actor, data=body))


class RegionEndpoint(Endpoint):
    def region(self) -> Region:
        return get_object_or_404(self.actor.study.regions, pk=self.kwargs["id"])


class RegionDetail(RegionEndpoint):
    @operation("regions")
    def get(self) -> s.Region:
        return s.Region.model_validate(self.region())

    @operation("regions", Role.MANAGER)
    def patch(self, body: s.RegionChanges) -> s.Region:
        """Change a region."""
        changes = body.model_dump(exclude_unset=True, exclude={"reason", "confirmed"})
        data = RegionData(**dict(self.region().data) | changes)
        regions.change_region(
            actor=self.actor, data=data, reason=body.reason, confirmed=body.confirmed
        )
        return s.Region.model_validate(self.region())

    @operation("regions", Role.MANAGER)
    def delete(self) -> None:
        """Delete a region that has no work or counts."""
        regions.remove_region(actor=self.actor, region=self.region())


class RegionCounts(RegionEndpoint):
    @operation("regions")
    def get(self) -> s.Counts:
        """The region's daily series as they stand. A null is unknown."""
        return s.Counts(series={row.name: row.data for row in self.region().series.all()})


class RegionSample(Endpoint):
    @operation("regions", Role.MANAGER)
    def post(self, body: s.SampleRequest) -> s.Sample:
        """Draw a stratified random sample, and collect only the regions drawn."""
        if body.dry_run:
            candidates = sample(self.actor, body.design)
        else:
            candidates = apply_sample(actor=self.actor, design=body.design, reason=body.reason)
        return s.Sample.model_validate({"candidates": candidates})
