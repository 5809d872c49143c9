"""Findings, their waivers, and the outside trackers that a study is compared with."""

from typing import Any

from django.shortcuts import get_object_or_404

from api.operations import Endpoint, operation
from api.serializers import findings as s
from api.serializers.base import Count, Page, Paging
from curation.actions import findings, trackers
from curation.checks.tracker import TrackerMapping
from curation.findings.queries import finding_counts, visible_findings
from curation.findings.tracker_files import read_tracker
from curation.models import Role
from curation.models.findings import Tracker
from curation.reading.files import File
from curation.reading.limits import require_few_bytes


class FindingList(Endpoint):
    @operation("findings", Role.REVIEWER)
    def get(self, query: s.FindingFilter) -> Page[s.Finding]:
        """Errors first."""
        lookups = query.matching(
            check="check_code",
            severity="severity",
            region="region__code",
            npi="timeline__definition__code",
            open="waived_at__isnull",
        )
        found = visible_findings(self.actor).filter(**lookups)
        return Page[s.Finding].of(
            self.request, query, found, lambda rows: (s.Finding(**row.as_json()) for row in rows)
        )


class Check(Endpoint):
    @operation("findings", Role.REVIEWER)
    def post(self) -> s.FindingCounts:
        """Run every check anew."""
        findings.check_study(actor=self.actor)
        return s.FindingCounts.model_validate(finding_counts(self.actor))


class Waive(Endpoint):
    @operation("findings", Role.REVIEWER)
    def post(self, body: s.Waiver) -> Count:
        """Accept these warnings until their data change."""
        return Count(changed=findings.waive_findings(actor=self.actor, **dict(body)))


class Unwaive(Endpoint):
    @operation("findings", Role.REVIEWER)
    def post(self, body: s.Findings) -> Count:
        return Count(changed=findings.withdraw_waivers(actor=self.actor, ids=body.ids))


class TrackerList(Endpoint):
    @operation("findings", Role.REVIEWER)
    def get(self, query: Paging) -> Page[s.Tracker]:
        return Page[s.Tracker].of(self.request, query, self.actor.study.trackers.order_by("pk"))

    @operation("findings", Role.REVIEWER, status=201, upload="file")
    def post(self, body: s.NewTracker, file: list[Any]) -> s.Tracker:
        """Compare the study with an outside tracker's file. Disagreements become warnings."""
        require_few_bytes([file[0].size])
        content = read_tracker(
            File(file[0].name, file[0].read()), self.actor.study.window, body.dates
        )
        tracker = trackers.save_tracker(actor=self.actor, name=body.name, content=content)
        return s.Tracker.model_validate(tracker)


class TrackerDetail(Endpoint):
    @operation("findings", Role.REVIEWER)
    def put(self, body: TrackerMapping) -> s.Tracker:
        """Replace the mapping of regions and NPIs, and compare again."""
        tracker = trackers.map_tracker(actor=self.actor, tracker=self.tracker(), mapping=body)
        return s.Tracker.model_validate(tracker)

    @operation("findings", Role.REVIEWER)
    def delete(self) -> None:
        trackers.remove_tracker(actor=self.actor, tracker=self.tracker())

    def tracker(self) -> Tracker:
        return get_object_or_404(self.actor.study.trackers, pk=self.kwargs["id"])
