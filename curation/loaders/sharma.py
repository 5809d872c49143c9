"""Sharma et al. (2021): NPIs from the seven sheets; counts and countries from the merged file."""

from collections import Counter
from datetime import date
from pathlib import Path

from curation.loaders.base import Loading
from curation.reading.claims import LEFT_BLANK
from curation.reading.options import Options
from curation.snapshot import RegionData, StudyData
from curation.wording import listed

STUDY = StudyData(
    slug="sharma",
    name="Europe's second wave (Sharma et al. 2021)",
    start=date(2020, 8, 1),
    end=date(2021, 1, 22),
    description="Interventions, cases and deaths in 114 regions of seven European countries.",
    credit=(
        "Collected and coded by the authors of: Sharma M, Mindermann S, Rogers-Smith C, et al. "
        "Understanding the effectiveness of government interventions against the resurgence of "
        "COVID-19 in Europe. Nature Communications 12, 5820 (2021). Data from the repository "
        "MrinankSharma/COVID19NPISecondWave (MIT licence); counts from national health agencies."
    ),
)
COUNTRIES = ("Austria", "Czech", "England", "Germany", "Italy", "Netherlands", "Switzerland")
MERGED = "all_merged_data_2021-01-22.csv"
VARIANT = "nuts3_new_variant_fraction.csv"
ALIASES = {"Buckinghamshire CC": ("Buckinghamshire",), "Czech": ("Czech Republic", "Czechia")}
# The authors let the later of two rows win, and count a blank timeline as never in force.
SHEETS = Options(layout="sharma", on_overlap="later", blank_is_never=True)


def load(folder: Path) -> Loading:
    loading = Loading(folder, STUDY, "sharma")
    sheets = {c: loading.file(f"{c.lower()}.csv", f"{c}.xlsx") for c in COUNTRIES}
    _add_regions_and_counts(loading)
    loading.add_series_of(loading.file(VARIANT), {"region": "nuts3", "variant_share": "frac"})
    for country, sheet in sheets.items():
        claims = loading.claims(sheet, SHEETS)
        expected = {
            (region.code, npi)
            for region in loading.regions.values()
            for npi in loading.codebook.by_code
            if region.parent == country
        }
        if odd := sorted(expected ^ {(claim.place.code, claim.npi) for claim in claims}):
            region, npi = odd[0]
            raise loading.wrong(sheet, f"It and {MERGED} do not both have {npi} in {region}.")
        loading.add_timelines(claims, SHEETS)
    _report_blank_timelines(loading)
    return loading


def _add_regions_and_counts(loading: Loading) -> None:
    file = loading.file(MERGED)
    columns = {"region": "Area", "parent": "Country", "cases": "New Cases", "deaths": "New Deaths"}
    for (place, name), values in loading.series(file, Options(columns=columns)).items():
        if place.parent is None or place.parent.code not in COUNTRIES:
            raise loading.wrong(file, f"{place.name} is in none of its seven countries.")
        if missing := [day for day in loading.window if day not in values]:
            raise loading.wrong(file, f"It has no row for {place.name} on {missing[0]}.")
        for code, parent in ((place.code, place.parent.code), (place.parent.code, None)):
            loading.regions[code] = RegionData(
                code=code,
                name=code,
                parent=parent,
                aliases=ALIASES.get(code, ()),
                tracked=parent is not None,
            )
        loading.add_series(place.code, name, values)


def _report_blank_timelines(loading: Loading) -> None:
    blank = Counter(
        npi
        for timelines in loading.timelines.values()
        for npi, timeline in timelines.items()
        if LEFT_BLANK in timeline.evidence.comment
    )
    if blank:
        by_npi = listed((f"{count} of {npi}" for npi, count in blank.most_common()), 14)
        loading.report.warn(
            f"{blank.total()} timelines are blank in the sheets ({by_npi}). Like the authors, "
            "npidb counts them as never in force, except that students count as away throughout "
            "in an area with no university. The evidence of each says so."
        )
