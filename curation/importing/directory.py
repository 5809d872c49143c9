"""Finding a region by a name, or by a name that is nearly right."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from difflib import SequenceMatcher
from math import ceil

from curation.reading.claims import Place
from curation.reading.text import key
from curation.snapshot import RegionData

WORTH_SUGGESTING, PROBABLY_THE_SAME = 0.6, 0.8
MOST_COMPARISONS = 100_000
LETTERS_COMPARED = 100


def name_key(text: str) -> str:
    # The codes 1.1 and 11 differ only in their punctuation.
    return text.casefold() if re.search(r"\d\W+\d", text) else key(text) or text


class Directory:
    """A study's regions by code, name and alias."""

    def __init__(self, regions: Iterable[RegionData]) -> None:
        self.regions: dict[str, RegionData] = {}
        self._by_key: dict[str, set[str]] = defaultdict(set)
        for region in regions:
            self.add(region)

    def add(self, region: RegionData) -> None:
        self.regions[region.code] = region
        for name in (region.code, region.name, *region.aliases):
            self._by_key[name_key(name)].add(region.code)

    def candidates(self, place: Place) -> list[str]:
        """The regions that the place could be, leaving out any in another parent."""
        parents = self.candidates(place.parent) if place.parent else []

        def fits(code: str) -> bool:
            is_own_code = code == place.code and (
                place.code != place.name or not self.regions[code].parent
            )
            return is_own_code or not parents or not set(parents).isdisjoint(self.lineage(code)[1:])

        for name in (place.code, place.name):
            if name in self.regions and fits(name):
                return [name]
            if found := sorted(filter(fits, self._by_key.get(name_key(name), ()))):
                regions = [self.regions[code] for code in found]
                return [r.code for r in regions if name in (r.name, *r.aliases)] or found
        return []

    def find(self, name: str) -> str | None:
        found = self.candidates(Place(name, name))
        return found[0] if len(found) == 1 else None

    def lineage(self, code: str) -> list[str]:
        codes = [code]
        while (region := self.regions.get(codes[-1])) and region.parent not in (None, *codes):
            codes.append(str(region.parent))
        return codes


def likest(
    names: Mapping[str, str], regions: Collection[RegionData]
) -> dict[str, tuple[RegionData, float]]:
    """For each name worth a suggestion, the region spelt most like it and how alike they are."""
    spellings = [(s, r) for r in regions for s in {key(n) for n in (r.code, r.name, *r.aliases)}]
    found = {}
    for label, name in list(names.items())[: MOST_COMPARISONS // (len(spellings) + 1)]:
        matcher = SequenceMatcher(b=name[:LETTERS_COMPARED])
        scored = [(_likeness(name, spelling, matcher), region) for spelling, region in spellings]
        likeness, region = max(scored, key=lambda pair: pair[0], default=(0, None))
        if region and likeness >= WORTH_SUGGESTING:
            found[label] = region, likeness
    return found


def _likeness(name: str, other: str, matcher: SequenceMatcher[str]) -> float:
    if name.isdigit() or other.isdigit():
        return float(name.lstrip("0") == other.lstrip("0"))  # A spreadsheet drops leading zeros.
    matcher.set_seq1(other)
    worth_it = (
        matcher.real_quick_ratio() >= WORTH_SUGGESTING and matcher.quick_ratio() >= WORTH_SUGGESTING
    )
    ratio = matcher.ratio() if worth_it else 0
    shorter, longer = sorted((name, other), key=len)
    stem = shorter[: max(5, ceil(0.7 * len(shorter)))]  # As in Czechia and Czech Republic.
    if name == other or (len(stem) >= 5 and (longer.startswith(stem) or shorter in longer)):
        return max(ratio, PROBABLY_THE_SAME)
    return ratio
