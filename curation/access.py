"""Who may do and see what. Every page, endpoint, export and finding asks here.

Blinding outranks every role: while a person has a round open on a timeline, they see nothing of
that timeline's other rounds, its final version, or anything derived from them. The one exception
is a semi-blind study's pool of evidence.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import Exists, OuterRef, Q, QuerySet

from curation.content import Citation
from curation.errors import Forbidden, NotFound
from curation.models import (
    Change,
    Conflict,
    Membership,
    Release,
    Role,
    Round,
    RoundKind,
    Source,
    Study,
    Timeline,
)
from curation.models.discussions import Comment
from curation.models.tallies import Tally

# The actions under which history records a person's saves of their open round, and its reopening.
SAVED_ROUND = "saved the round"
REOPENED_ROUND = "reopened the round"


class Pool(NamedTuple):
    """A round's evidence, cut loose from the entries that it supports."""

    citations: list[Citation]
    comments: list[str]


@dataclass(frozen=True)
class Actor:
    """A person, a command, or a visitor to public releases, acting within one study."""

    study: Study
    user: User | None
    roles: frozenset[str]

    @classmethod
    def member(cls, user: User | AnonymousUser, slug: str) -> Self:
        actor = cls._lookup(user, slug)
        if actor is None or not actor.roles:
            raise _no_study(slug)
        return actor

    @classmethod
    def visitor(cls, user: User | AnonymousUser, slug: str) -> Self:
        """Anyone at all, provided they are a member or the study has a public release."""
        actor = cls._lookup(user, slug)
        if actor is None or not (actor.roles or actor.releases().exists()):
            raise _no_study(slug)
        return actor

    @classmethod
    def command(cls, study: Study | str) -> Self:
        """Commands act with a manager's rights."""
        found = study if isinstance(study, Study) else Study.objects.filter(slug=study).first()
        if found is None:
            raise _no_study(str(study))
        return cls(found, None, frozenset({Role.MANAGER}))

    @classmethod
    def _lookup(cls, user: User | AnonymousUser, slug: str) -> Self | None:
        person = user if isinstance(user, User) else None
        held = Membership.objects.filter(user=person, study__slug=slug).select_related("study")
        if person and held:
            return cls(held[0].study, person, frozenset(membership.role for membership in held))
        study = Study.objects.filter(slug=slug).first()
        return cls(study, person, frozenset()) if study else None

    @property
    def name(self) -> str:
        return self.user.username if self.user else "command line"

    def has(self, *roles: Role) -> bool:
        """Whether the actor holds any of these roles. A manager holds them all."""
        return not self.roles.isdisjoint({Role.MANAGER, *roles})

    def require(self, *roles: Role) -> None:
        if not self.has(*roles):
            needed = " or ".join(dict.fromkeys([*roles, Role.MANAGER]))
            raise Forbidden(f"This needs the role of {needed} in {self.study}.")

    @property
    def collects(self) -> bool:
        return self.has(Role.COLLECTOR)

    @property
    def reviews(self) -> bool:
        return self.has(Role.REVIEWER)

    @property
    def analyses(self) -> bool:
        return self.has(Role.ANALYST)

    @property
    def manages(self) -> bool:
        return self.has(Role.MANAGER)

    def open_rounds(self) -> QuerySet[Round]:
        if self.user is None:
            return Round.objects.none()
        return Round.objects.filter(timeline__study=self.study, author=self.user, submitted_at=None)

    def unblinded(self, field: str = "timeline") -> Q:
        """A filter that keeps rows whose timeline, found at `field`, the actor is not blind to."""
        return ~Q(**{f"{field}__in": self.open_rounds().values("timeline")})

    def is_blind_to(self, timeline: Timeline) -> bool:
        return self.open_rounds().filter(timeline=timeline).exists()

    def require_unblinded(self, timeline: Timeline) -> None:
        if self.is_blind_to(timeline):
            raise Forbidden(f"Submit your own round of {timeline} before you look at the others.")

    def rounds(self) -> QuerySet[Round]:
        """The rounds whose content the actor may see.

        Everyone sees their own and the final ones; reviewers see all that are submitted.
        """
        if not self.roles:
            return Round.objects.none()
        others = Q(submitted_at__isnull=False) if self.reviews else Q(kind=RoundKind.FINAL)
        visible = others & self.unblinded()
        if self.user:
            visible |= Q(author=self.user)
        return Round.objects.filter(visible, timeline__study=self.study)

    def sources(self) -> QuerySet[Source]:
        return Source.objects.filter(round__in=self.rounds())

    def pool(self, timeline: Timeline) -> Pool | None:
        """In a semi-blind study, what the author of the open second round sees of the first.

        It is sorted and free of repeats, so neither order nor number tells of the entries.
        """
        if self.study.entry_mode != Study.EntryMode.SEMI_BLIND:
            return None
        if not self.open_rounds().filter(timeline=timeline, kind=RoundKind.SECOND).exists():
            return None
        first = timeline.rounds.filter(kind=RoundKind.FIRST, submitted_at__isnull=False).first()
        evidence = first.data.all_evidence() if first else []
        return Pool(
            sorted({citation for part in evidence for citation in part.citations}, key=tuple),
            sorted({part.comment for part in evidence if part.comment}),
        )

    def reopenings(self) -> QuerySet[Change]:
        """Why the actor's open rounds were sent back, which reviewers write for them to read."""
        mine = self.open_rounds().filter(timeline=OuterRef("timeline"), kind=OuterRef("round_kind"))
        return self.study.changes.filter(Exists(mine), action=REOPENED_ROUND)

    def comments(self) -> QuerySet[Comment]:
        if not self.roles:
            return Comment.objects.none()
        return Comment.objects.filter(self.unblinded(), timeline__study=self.study)

    def conflicts(self) -> QuerySet[Conflict]:
        if not self.reviews:
            return Conflict.objects.none()
        active = self.study.timelines.active()
        return Conflict.objects.filter(self.unblinded(), timeline__in=active)

    def tallies(self) -> QuerySet[Tally]:
        if not self.reviews:
            return Tally.objects.none()
        return Tally.objects.filter(self.unblinded(), timeline__in=self.study.timelines.active())

    def changes(self) -> QuerySet[Change]:
        """History, under the same rule as the rounds it tells of."""
        if not self.roles:
            return Change.objects.none()
        of_timelines = Q() if self.reviews else Q(round_kind=RoundKind.FINAL)
        visible = Q(timeline__isnull=False) & of_timelines & self.unblinded()
        if self.user:
            visible |= Q(user=self.user, action=SAVED_ROUND)
        if self.manages:
            visible |= Q(timeline=None)
        return self.study.changes.filter(visible)

    def releases(self) -> QuerySet[Release]:
        """The releases the actor may know of. Their content also needs `require_readable`."""
        releases = self.study.releases.all()
        return releases if self.roles else releases.filter(public=True)

    def readable_releases(self) -> QuerySet[Release]:
        """Those that hold no timeline on which the actor has a round open."""
        return self.releases().filter(~Exists(self._answered_in(OuterRef("number"))))

    def release(self, number: int | str = "latest") -> Release:
        """A release whose content the actor may read, by number or "latest"."""
        releases = self.releases()
        release = (releases if number == "latest" else releases.filter(number=number)).first()
        if release is None:
            missing = "release yet" if number == "latest" else f"release {number}"
            raise NotFound(f"{self.study} has no {missing}.")
        self.require_readable(release)
        return release

    def require_readable(self, release: Release) -> None:
        """Refuse a release, or anything made from it, that would show an open round its answer."""
        if self._answered_in(release.number).exists():
            raise Forbidden(
                f"{release} holds a timeline on which you have a round open. Submit that first."
            )

    def _answered_in(self, number: int | OuterRef) -> QuerySet[Round]:
        """The actor's open rounds on timelines that the release of this number holds."""
        return self.open_rounds().filter(timeline__first_release__lte=number)


def _no_study(slug: str) -> NotFound:
    # Strangers get the same answer whether or not the study exists.
    return NotFound(f"There is no study “{slug}”.")
