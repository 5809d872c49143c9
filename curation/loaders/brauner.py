"""Brauner et al. (2021): eight NPIs from the sheet; the rest and the counts from the daily file."""

from datetime import date
from pathlib import Path

from curation.loaders.base import Loading
from curation.reading.options import Options
from curation.snapshot import RegionData, StudyData

STUDY = StudyData(
    slug="brauner",
    name="The first wave in 41 countries (Brauner et al. 2021)",
    start=date(2020, 1, 22),
    end=date(2020, 5, 30),
    description="Interventions, cases and deaths in 41 countries, from January to May 2020.",
    credit=(
        "Collected and coded by the authors of: Brauner JM, Mindermann S, Sharma M, et al. "
        "Inferring the effectiveness of government interventions against COVID-19. Science 371, "
        "eabd9338 (2021). Data from the repository epidemics/COVIDNPIs (MIT licence); counts from "
        "JHU CSSE, and six of the optional indicators from OxCGRT."
    ),
)
SHEET = "data_machine_readable.csv"
DAILY = "data_final_nov.csv"
ASCERTAINMENT = "under_ascertainment_estimates.txt"


def load(folder: Path) -> Loading:
    loading = Loading(folder, STUDY, "brauner")
    sheet, daily = loading.file(SHEET), loading.file(DAILY)
    sourced = loading.claims(sheet, Options(layout="brauner"))
    by_day = loading.claims(daily, Options(layout="daily"))
    names = {claim.place.code: claim.place.name for claim in by_day}
    if odd := sorted(names.keys() ^ {claim.place.code for claim in sourced}):
        raise loading.wrong(sheet, f"It and {DAILY} do not both have {odd[0]}.")
    if short := next((c for c in by_day if len(c.days) < len(loading.window)), None):
        raise loading.wrong(daily, f"It lacks days of {short.place.name}.")

    table = loading.table(sheet)
    columns = [
        table.required_column(h) for h in ("Country code", "Country code 3 digit", "Country")
    ]
    for row in table.rows:
        code, *others = map(row.name, columns)
        aliases = tuple(name for name in others if name != names[code])
        loading.regions[code] = RegionData(code=code, name=names[code], aliases=aliases)

    loading.add_timelines(by_day, Options())
    loading.add_timelines(sourced, Options())  # The same days, with their sources.
    totals = Options(columns={"cases": "Confirmed", "deaths": "Deaths"}, cumulative=True)
    for (place, name), values in loading.series(daily, totals).items():
        loading.add_series(place.code, name, values)
    if file := loading.optional_file(ASCERTAINMENT, "the series ascertainment"):
        loading.add_series_of(file, {"region": "iso_code", "ascertainment": "median"})
    return loading
