"""The later period on which Sharma et al. (2021) tested their effects: NPIs, with JHU's cases."""

from datetime import date
from functools import partial
from pathlib import Path

from curation.codebook import Codebook, DefinitionData
from curation.importing.directory import Directory
from curation.importing.series import rises
from curation.loaders import sharma
from curation.loaders.base import Loading
from curation.reading.conventions import Quantity
from curation.reading.options import Options
from curation.snapshot import RegionData, StudyData

STUDY = StudyData(
    slug="third_wave",
    name="Europe's third wave (Sharma et al. 2021)",
    start=date(2021, 1, 1),
    end=date(2021, 5, 23),
    description=(
        "Six countries, coded as in the second-wave study and again as in the first-wave study. "
        "The NPIs of 1 May are carried on to 23 May, so that its cases can be used."
    ),
    credit=sharma.STUDY.credit.replace("national health agencies", "JHU and OxCGRT (CC BY 4.0)"),
)
NPIS = "third_wave_NPI_data.csv"
CASES = "time_series_covid19_confirmed_global.csv"
UNITED_KINGDOM = "OxCGRT_fullwithnotes_GBR_v1.csv"
LAST_CODED_DAY = date(2021, 5, 1)
JHU_NAMES = {"Czech Republic": ("Czechia",)}

# Each column is a feature of the `sharma` recipe, or else of `brauner` after "first_wave_".
# An NPI's code cannot end in "_households", so those two have a suffix.
HEADINGS = {
    "night_clubs": "Night clubs closed",
    "gastronomy": "Gastronomy Closed",
    "leisure": "Leisure Venues Closed",
    "retail": "Retail Closed",
    "curfew": "Curfew",
    "primary_schools": "Primary Schools Closed",
    "secondary_schools": "Secondary Schools Closed",
    "universities": "Universities Away",
    **{
        f"{place.lower()}_max_{limit}": f"{place} Indoor Gathering Person Limit - {limit}"
        for place in ("Public", "Private")
        for limit in (1, 2, 10, 30)
    },
    "public_two_households_limit": "Extra Public Indoor Household Limit",
    "private_two_households_limit": "Extra Private Indoor Household Limit",
    "strict_masks": "Mandatory Mask Wearing >= 3",
    **{f"first_wave_gatherings_max_{limit}": f"Gatherings {limit}" for limit in (1000, 100, 10)},
    "first_wave_some_businesses": "Some Buss Closed",
    "first_wave_most_businesses_extra": "Most Buss Closed",
    "first_wave_schools": "Schools Closed",
    "first_wave_universities": "Universities Closed",
    "first_wave_stay_at_home": "Stay Home Order",
}
CODEBOOK = Codebook(
    definitions=tuple(
        DefinitionData(code=code, name=code.replace("_", " ").capitalize(), aliases=(heading,))
        for code, heading in HEADINGS.items()
    )
)


def load(folder: Path) -> Loading:
    loading = Loading(folder, STUDY, CODEBOOK)
    file = loading.file(NPIS)
    claims = loading.claims(file, Options(layout="daily", columns=HEADINGS))
    coded = [day for day in loading.window if day <= LAST_CODED_DAY]
    for claim in claims:
        code, name, _parent = claim.place
        if missing := [day for day in coded if day not in claim.days]:
            raise loading.wrong(file, f"It has no {claim.npi} for {name} on {missing[0]}.")
        for day in loading.window:
            claim.days.setdefault(day, claim.days[LAST_CODED_DAY])
        loading.regions[code] = RegionData(code=code, name=name, aliases=JHU_NAMES.get(code, ()))
    loading.add_timelines(claims, Options())

    cases = loading.file(CASES)
    directory = Directory(loading.regions.values())
    for (place, _name), values in loading.series(cases, Options(series="cases")).items():
        if place.parent is None and (region := directory.find(place.code)):
            loading.add_series(region, "cases", values)
    if lacking := sorted(loading.regions.keys() - loading.counts.keys()):
        raise loading.wrong(cases, f"It has no cases for {lacking[0]}.")
    _use_englands_cases(loading)
    return loading


def _use_englands_cases(loading: Loading) -> None:
    """The authors coded England's NPIs under the name of the United Kingdom."""
    if file := loading.optional_file(UNITED_KINGDOM, "England's cases, and uses the whole UK's"):
        table = loading.table(file)
        region, day, cases = map(table.required_column, ("RegionName", "Date", "ConfirmedCases"))
        table.settle_dates(table.cells([day]))
        table.settle_numbers(table.cells([cases]))
        count = partial(table.number, quantity=Quantity.COUNT)
        totals = {
            found: table.read(row, cases, count)
            for row in table.rows
            if row.name(region) == "England" and (found := table.day(row, day))
        }
        if any(totals.get(wanted) is None for wanted in loading.window):
            raise loading.wrong(file, "It lacks England's cases for some days of early 2021.")
        loading.add_series("United Kingdom", "cases", rises(totals))
