"""The tables of a data package, each with its Table Schema."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from curation.codebook import Kind
from curation.comparison import sifted
from curation.content import EntryData, Evidence, TimelineData
from curation.reading.numbers import written
from curation.reading.text import guarded
from curation.releases.tables import UNKNOWN_VALUE, Rows, counts_table, daily_table, entries_table
from curation.snapshot import Snapshot

Field = tuple[str, str]  # A type, and a description.

PERIOD: dict[str, Field] = {
    "start": ("date", "The first day in force. Blank is before the window."),
    "end": ("date", "The last day in force. Blank is still in force."),
}
DAY: dict[str, Field] = {"date": ("date", "")}


class PackageTable(NamedTuple):
    """A column that `fields` does not describe has the type `otherwise`."""

    name: str
    description: str
    rows: Rows
    fields: Mapping[str, Field]
    key: Sequence[str] = ()
    otherwise: str = "string"

    def schema(self, header: Sequence[str]) -> dict[str, Any]:
        described = {"region": ("string", "A code of regions.csv."), **self.fields}
        fields: list[dict[str, Any]] = []
        for name in header:
            type_, description = described.get(name, (self.otherwise, ""))
            fields.append({"name": name, "type": type_})
            if description:
                fields[-1]["description"] = description
            if (self.name, name) == ("entries", "value"):
                fields[-1]["missingValues"] = ["", UNKNOWN_VALUE]
        return {"fields": fields, **({"primaryKey": list(self.key)} if self.key else {})}


def tables_of(snapshot: Snapshot) -> list[PackageTable]:
    npis: dict[str, Field] = {}
    for npi in snapshot.codebook.definitions:
        npis[npi.code] = "number", f"{npi.name}: {npi.kind.label.lower()}."
        if npi.kind == Kind.LIMIT:
            npis[f"{npi.code}_households"] = "integer", f"{npi.name}: limit on households."
    entry_fields = PERIOD | {
        "value": ("number", "As codebook.json defines it. 0 is not in force."),
        "households": ("integer", "The limit on households, if any."),
        "never_in_force": ("integer", "1 if the row says that the NPI never applied."),
    }
    evidence_fields = PERIOD | {
        "supports": ("string", "start, end or timeline."),
        "overruled": ("integer", "1 if it came with an answer that a reviewer did not take."),
    }
    return [
        PackageTable(
            "entries",
            "One row a period. A timeline with no row is unknown.",
            entries_table(snapshot),
            entry_fields,
        ),
        PackageTable(
            "daily",
            "One row a region and day. 0 is not in force, and blank is unknown.",
            daily_table(snapshot),
            DAY | npis,
            key=["region", "date"],
        ),
        PackageTable(
            "counts",
            "Daily cases, deaths and other series. Blank is unknown.",
            counts_table(snapshot),
            DAY,
            key=["region", "date"],
            otherwise="number",
        ),
        PackageTable(
            "regions",
            "Only a tracked region has timelines; the others group regions.",
            _regions(snapshot),
            {"population": ("integer", ""), "tracked": ("integer", "1 or 0.")},
            key=["code"],
        ),
        PackageTable(
            "covariates",
            "What is known of a region and does not change.",
            _covariates(snapshot),
            {},
        ),
        PackageTable(
            "evidence",
            "One row a source or comment, for an entry’s start or end, or for a whole timeline.",
            _evidence(snapshot),
            evidence_fields,
        ),
        PackageTable(
            "decisions",
            "How each conflict between rounds was settled.",
            _decisions(snapshot),
            {"start": ("date", "The conflict’s first day."), "end": ("date", "Its last day.")},
        ),
    ]


def _regions(snapshot: Snapshot) -> Rows:
    yield "code", "name", "parent", "population", "aliases", "tracked"
    for region in snapshot.regions:
        names = map(guarded, (region.code, region.name, region.parent or ""))
        aliases = guarded("|".join(region.aliases))
        yield *names, written(region.population), aliases, str(int(region.tracked))


def _covariates(snapshot: Snapshot) -> Rows:
    yield "region", "covariate", "value"
    for region in snapshot.regions:
        for name, value in sorted(region.covariates.items()):
            text = guarded(value) if isinstance(value, str) else written(value)
            yield guarded(region.code), guarded(name), text


def _evidence(snapshot: Snapshot) -> Rows:
    yield (
        *("region", "npi", "start", "end", "supports"),
        *("source", "archived_source", "source_title", "quote", "comment", "overruled"),
    )
    for region, npi, timeline in _timelines(snapshot):
        claims: list[tuple[EntryData | None, str, Evidence]] = [
            (None, "timeline", timeline.evidence)
        ]
        for one in timeline.entries:
            claims += [(one, "start", one.start_evidence), (one, "end", one.end_evidence)]
        for entry, supports, evidence in claims:
            days = (entry.start, entry.end) if entry else (None, None)
            place = region, npi, *(str(day or "") for day in days), supports
            standing, _ = sifted(evidence, timeline.decisions, entry)
            for part, overruled in ((standing, "0"), (evidence.without(standing), "1")):
                yield from ((*place, *cells, overruled) for cells in _evidence_cells(part))


def _evidence_cells(evidence: Evidence) -> Rows:
    for c in evidence.citations:
        yield *map(guarded, (c.url, c.archived_url, c.title, c.quote)), ""
    if evidence.comment:
        yield "", "", "", "", guarded(evidence.comment)


def _decisions(snapshot: Snapshot) -> Rows:
    yield "region", "npi", "start", "end", "choice", "reason"
    for region, npi, timeline in _timelines(snapshot):
        for made in timeline.decisions:
            yield region, npi, str(made.start), str(made.end), made.choice, guarded(made.reason)


def _timelines(snapshot: Snapshot) -> list[tuple[str, str, TimelineData]]:
    return [
        (guarded(region), npi, timeline)
        for region, named in sorted(snapshot.timelines.items())
        for npi, timeline in sorted(named.items())
    ]
