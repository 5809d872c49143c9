"""What truly happened in the simulated outbreak: the orders given, and the counts they led to."""

import random
from datetime import date
from pathlib import Path

from curation.codebook import DefinitionData, parse_codebook
from curation.content import Citation, EntryData, Evidence, TimelineData
from curation.periods import Window
from curation.snapshot import RegionData, SeriesData, Snapshot, StudyData
from curation.wording import in_words
from modelling.inference.catalogue import model_info
from modelling.recipes.catalogue import recipe_for
from modelling.recipes.engine import build_matrix

SEED = 2
WINDOW = Window(date(2024, 9, 2), date(2025, 1, 19))
CODEBOOK = parse_codebook(Path(__file__).with_name("codebook.toml").read_text(encoding="utf-8"))

# Per cent reductions in R, by the features of the recipe that npidb derives from the codebook.
TRUE_EFFECTS = {
    "schools": 10,
    "venues": 22,
    "curfew": 12,
    "gatherings_max_50": 5,
    "gatherings_max_10": 18,
    "masks_min_1": 0,
    "masks_min_2": 14,
}

STUDY = StudyData(
    slug="demo",
    name="Demo outbreak",
    start=WINDOW.start,
    end=WINDOW.end,
    simulated=True,
    description="Every place, order and count here is simulated. The true reductions in R are: "
    + ", ".join(f"{feature} {effect}%" for feature, effect in TRUE_EFFECTS.items())
    + ".",
    credit="Simulated by npidb from the model of Sharma et al. (2021).",
)

PLACES = {
    "Northmark": ("Alder Bay", "Birchmoor", "Cedar Ridge", "Dunhollow", "Elmstead"),
    "Southmark": ("Fernlake", "Gorse Valley", "Hazel Coast", "Ivybridge Fen", "Juniper Hills"),
    "Westmark": ("Kelp Sound", "Larch Plain", "Maple Reach", "Nettlecombe Isles", "Oakhaven Moor"),
}
COUNTRIES = [RegionData(code=name[0], name=name, tracked=False) for name in PLACES]
REGIONS = [
    RegionData(code=f"{country[0]}{n}", name=name, parent=country[0], population=n * 900_000)
    for country, names in PLACES.items()
    for n, name in enumerate(names, start=1)
]
# The values that each NPI steps through, from its first order.
STEPS = {"gatherings": (50, 10), "masks": (1, 2)}


def true_world() -> Snapshot:
    dice = random.Random(SEED)
    timelines = {
        region.code: {npi.code: _timeline(region, npi, dice) for npi in CODEBOOK.definitions}
        for region in REGIONS
    }
    world = Snapshot(
        format=1,
        study=STUDY,
        codebook=CODEBOOK,
        regions=(*COUNTRIES, *REGIONS),
        timelines=timelines,
        counts={},
    )
    return world.model_copy(update={"counts": _counts(world)})


def order(region: RegionData, words: str, day: date) -> Evidence:
    citation = Citation(
        url=f"https://gazette.example/{region.code}/{day}",
        title=f"{region.name} gazette (simulated)",
        quote=words,
    )
    return Evidence(citations=(citation,))


def announced(
    region: RegionData, npi: DefinitionData, start: date, end: date | None, value: float
) -> EntryData:
    entry = EntryData(start=start, end=end, value=value)
    rule = f"{npi.name} ({npi.describe(entry.state)})"
    evidence = {"start_evidence": order(region, f"{rule} applies from {in_words(start)}.", start)}
    if end:
        evidence["end_evidence"] = order(region, f"{rule} applies up to {in_words(end)}.", end)
    return entry.model_copy(update=evidence)


def _timeline(region: RegionData, npi: DefinitionData, dice: random.Random) -> TimelineData:
    entries = []
    first = dice.randint(18, 70)
    for value in STEPS.get(npi.code, (1,)):
        last = first + dice.randint(20, 45)
        end = WINDOW.day(last) if last < len(WINDOW) - 10 else None
        entries.append(announced(region, npi, WINDOW.day(first), end, value))
        first = last + 1
    return TimelineData(entries=tuple(entries))


def _counts(world: Snapshot) -> dict[str, dict[str, SeriesData]]:
    model = model_info("sharma")
    matrix = build_matrix(world, recipe_for(world))
    table = model.simulate(matrix, TRUE_EFFECTS, model.Settings(), SEED).table
    return {
        str(code): {
            name: SeriesData(start=WINDOW.start, values=tuple(rows[name]))
            for name in ("cases", "deaths")
        }
        for code, rows in table.groupby("region")
    }
