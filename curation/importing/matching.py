"""Matching the places that files name with a study's regions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from curation.importing.directory import PROBABLY_THE_SAME, Directory, likest, name_key
from curation.reading import limits
from curation.reading.claims import Place
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.text import key, quoted
from curation.snapshot import RegionData
from curation.wording import counted, listed


@dataclass(frozen=True)
class Unmatched:
    """A name that no region has, and the code of the region that it most resembles."""

    code: str
    name: str
    where: str
    suggestion: str = ""
    suggestion_name: str = ""


@dataclass
class Matching:
    """Each place's region code, and the regions that are new or have gained an alias."""

    codes: dict[Place, str] = field(default_factory=dict)
    regions: dict[str, RegionData] = field(default_factory=dict)
    unmatched: list[Unmatched] = field(default_factory=list)


def match_places(
    places: Mapping[Place, str],
    regions: Collection[RegionData],
    options: Options,
    report: Report,
    *,
    dispensable: Collection[Place] = (),
) -> Matching:
    """`places` says where each was first read. A `dispensable` one need not match."""
    directory, matching = Directory(regions), Matching()
    chosen = _chosen(directory, options, report)
    missing = []
    for place, where in places.items():
        name = next((n for n in (place.code, place.name) if name_key(n) in chosen), None)
        found = directory.candidates(place)
        if name is not None:
            if code := chosen[name_key(name)]:
                matching.codes[place] = code
                _remember(matching, directory.regions[code], name, is_known=bool(found))
        elif len(found) > 1:
            matching.unmatched.append(Unmatched(place.code, place.name, where))
            report.refuse(
                f"{quoted(place.name)} could be {listed(found)}. Write its code, "
                f'or say which (--region "{place.code}=CODE").',
                where,
            )
        elif found:
            matching.codes[place] = found[0]
        else:
            missing.append(place)
    missing += _drop_namesakes(matching, chosen)
    missing = [place for place in missing if place not in dispensable]
    if options.unknown_regions == "create":
        _create(missing, directory, matching, report)
    else:
        _report_missing(missing, places, directory, matching, options, report)
    _refuse_mergers(places, directory, matching, report)
    return matching


def _chosen(directory: Directory, options: Options, report: Report) -> dict[str, str]:
    """The user's own matches. An empty code leaves the name's rows out."""
    chosen = {}
    for name, target in options.regions.items():
        code = directory.find(target) if target else ""
        if code is None:
            report.refuse(f"There is no region {quoted(target)} to match {quoted(name)} with.")
        chosen[name_key(name)] = code or ""
    return chosen


def _remember(matching: Matching, region: RegionData, alias: str, *, is_known: bool) -> None:
    """A name that already means some region is redirected for this import only."""
    region = matching.regions.get(region.code, region)
    if not is_known and alias not in region.aliases:
        aliases = (*region.aliases, alias)
        matching.regions[region.code] = region.model_copy(update={"aliases": aliases})


def _is_qualified(code: str, place: Place) -> bool:
    """Whether the code sets a region apart from this namesake, as "Luxembourg, Belgium" does."""
    return code.startswith(f"{place.code}, ")


def _drop_namesakes(matching: Matching, chosen: Mapping[str, str]) -> list[Place]:
    """A place matched by name alone gives way to one that has that region's code, or no parent."""
    codes = matching.codes
    by_code = {code for place, code in codes.items() if place.code == code != place.name}
    at_the_top = {code for place, code in codes.items() if not place.parent}
    namesakes = [
        place
        for place, code in codes.items()
        if name_key(place.code) not in (*chosen, name_key(code))
        and (place.code != place.name or _is_qualified(code, place))
        and (code in by_code or (place.parent and code in at_the_top))
    ]
    for place in namesakes:
        del codes[place]
    return namesakes


def _refuse_mergers(
    places: Mapping[Place, str], directory: Directory, matching: Matching, report: Report
) -> None:
    first: dict[str, Place] = {}
    for place, code in matching.codes.items():
        if place.parent and (other := first.setdefault(code, place)).parent:
            one, two = (
                directory.candidates(p) or [key(p.name)] for p in (place.parent, other.parent)
            )
            if one != two:
                report.refuse(
                    f"{quoted(place.name)} is in both {other.parent.name} and "
                    f"{place.parent.name}. If these are two regions, give each its own code.",
                    places[place],
                )


def _create(
    missing: list[Place],
    directory: Directory,
    matching: Matching,
    report: Report,
) -> None:
    if len(missing) > limits.MOST_NEW_REGIONS:
        raise limits.TooLarge(f"An import can add {limits.MOST_NEW_REGIONS:,} regions at most.")
    new = Directory([])
    made: dict[tuple[str, str | None], str] = {}

    def region_for(place: Place, *, tracked: bool) -> str:
        parent = None
        if place.parent:
            known = directory.candidates(place.parent)
            parent = known[0] if len(known) == 1 else region_for(place.parent, tracked=False)
        code = made.get((place.code.casefold(), parent))
        if code is None and place.code == place.name and not parent:
            same_name = (c for c in new.candidates(place) if new.regions[c].name == place.name)
            code = next((c for c in same_name if not _is_qualified(c, place)), None)
        if code is None:
            is_taken = place.code in directory.regions or place.code in new.regions
            code = f"{place.code}, {parent}" if is_taken and parent else place.code
            made[place.code.casefold(), parent] = code
        if code not in new.regions:
            new.add(RegionData(code=code, name=place.name, parent=parent, tracked=tracked))
        elif tracked:
            new.add(new.regions[code].model_copy(update={"tracked": True}))
        return code

    # Places with a code come first, so that their names alone then find them.
    for place in sorted(missing, key=lambda place: (place.code == place.name, not place.parent)):
        matching.codes[place] = region_for(place, tracked=True)
    matching.regions |= new.regions
    spelt = {code: key(region.name) for code, region in new.regions.items()}
    for code, (region, likeness) in likest(spelt, directory.regions.values()).items():
        if likeness >= PROBABLY_THE_SAME:
            report.warn(f"The new region {quoted(code)} is spelt much like {quoted(region.name)}.")


def _report_missing(
    missing: list[Place],
    places: Mapping[Place, str],
    directory: Directory,
    matching: Matching,
    options: Options,
    report: Report,
) -> None:
    """An outside file covers more than a study, so only its likely misspellings stop it."""
    is_outside = all(file.published for file in report.files)
    skipping = options.unknown_regions == "skip"
    covered = set(matching.codes.values())
    offered = [r for r in directory.regions.values() if not is_outside or r.code not in covered]
    closest = likest({place.code: key(place.name) for place in missing}, offered)
    skipped = []
    for place in missing:
        region, likeness = closest.get(place.code, (None, 0))
        suggestion = (region.code, region.name) if region else ("", "")
        matching.unmatched.append(Unmatched(place.code, place.name, places[place], *suggestion))
        is_doubtful = not is_outside or likeness >= PROBABLY_THE_SAME
        if not skipping and (is_doubtful or options.unknown_regions == "refuse"):
            hint = "Add it (--create-regions)"
            if region:
                hint = (
                    f"Did you mean {quoted(region.name)}? If so, match them "
                    f'(--region "{place.code}={region.code}"). If not, add it (--create-regions)'
                )
            report.refuse(
                f"The study has no region {quoted(place.code)}. "
                f"{hint} or leave it out (--skip-unknown-regions).",
                places[place],
            )
        else:
            skipped.append(quoted(place.name))
    matching.unmatched.sort(key=lambda unmatched: not unmatched.suggestion)
    if skipped and not covered:
        report.refuse(
            f"The study has none of these regions: {listed(skipped)}. "
            'Add them (--create-regions) or match them (--region "NAME=CODE").'
        )
    elif skipped:
        report.warn(
            f"Left out {counted(len(skipped), 'region')} not in the study: {listed(skipped)}."
        )
