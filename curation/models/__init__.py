from curation.models import discussions, findings, imports, invitations, tallies
from curation.models.history import Change
from curation.models.releases import Release
from curation.models.studies import Definition, Membership, Region, Role, Series, Study
from curation.models.timelines import Conflict, Entry, Round, RoundKind, Source, Timeline

__all__ = [
    "Change",
    "Conflict",
    "Definition",
    "Entry",
    "Membership",
    "Region",
    "Release",
    "Role",
    "Round",
    "RoundKind",
    "Series",
    "Source",
    "Study",
    "Timeline",
    "discussions",
    "findings",
    "imports",
    "invitations",
    "tallies",
]
