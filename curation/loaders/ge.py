"""Ge et al. (2021): OxCGRT's levels and counts, with covariates, temperature and first doses."""

from datetime import date
from functools import partial
from pathlib import Path

from curation.loaders.base import Loading
from curation.reading.conventions import Quantity
from curation.reading.layouts.catalogue import REGIONS
from curation.reading.options import Options
from curation.snapshot import RegionData, StudyData

STUDY = StudyData(
    slug="ge",
    name="Waves and vaccination worldwide (Ge et al. 2021)",
    start=date(2020, 1, 1),
    end=date(2021, 3, 25),
    description=(
        "Nine OxCGRT indicators with cases and deaths by country. These are later versions of "
        "the files that the authors used, and monthly temperatures stand in for their weather."
    ),
    credit=(
        "After: Ge Y, et al. Effects of worldwide interventions and vaccination on COVID-19 "
        "between waves and countries. medRxiv 2021.03.31.21254702. Policies and counts from the "
        "Oxford COVID-19 Government Response Tracker (Hale et al. 2021, CC BY 4.0); vaccinations "
        "and populations from Our World in Data (CC BY 4.0); covariates from the repository "
        "wxl1379457192/Vaccine-NPIs-in-EuropeV2 and temperatures from ApollocreedXI/Global-Temp, "
        "which state no licence."
    ),
)
COVARIATES = {
    "continent": "continent",
    "health_index": "Health_index",
    "population_density": "popdensity",
    "share_over_65": "aging",
}
TEMPERATURES = "monthly-average-surface-temperatures-by-year.csv"


def load(folder: Path) -> Loading:
    loading = Loading(folder, STUDY, "oxcgrt")
    files = {d.code: loading.file(f"{d.aliases[0]}.csv") for d in loading.codebook.definitions}
    for npi, file in files.items():
        claims = loading.claims(file, Options(layout="oxcgrt_wide", npi=npi))
        for code, name, _parent in (claim.place for claim in claims):
            loading.regions[code] = RegionData(code=code, name=name)
        loading.add_timelines(claims, Options())
    for series in ("cases", "deaths"):
        file = loading.file(f"confirmed_{series}.csv")
        for (place, _name), values in loading.series(file, Options(series=series)).items():
            if place.code not in loading.regions:
                raise loading.wrong(file, f"The policy files have no {place.name}.")
            loading.add_series(place.code, series, values)
    _add_covariates(loading)
    doses = {"region": "iso_code", "first_doses": "people_vaccinated"}
    loading.add_series_of(loading.file("vaccinations.csv"), doses)
    _add_temperatures(loading)
    return loading


def _add_covariates(loading: Loading) -> None:
    """The authors' own figures come last, and so win where both sources have one."""
    for name, columns in (
        ("owid-covid-latest.csv", {"code": "iso_code", "continent": "continent"}),
        ("pop_data_age_by_country.csv", {"code": "iso3c", "population": "T_pop_2020"}),
        ("index.csv", {"code": "iso3c", **COVARIATES}),
    ):
        for row in loading.read(REGIONS, loading.file(name), Options(columns=columns)):
            if region := loading.regions.get(row.place.code):
                covariates = {k: value for k, value in row.covariates.items() if k in columns}
                loading.regions[region.code] = region.model_copy(
                    update={
                        "population": row.population or region.population,
                        "covariates": region.covariates | covariates,
                    }
                )


def _add_temperatures(loading: Loading) -> None:
    """The file has a column for each year, and its "Year" column holds the month."""
    table = loading.table(loading.file(TEMPERATURES))
    code, month = table.required_column("Code"), table.required_column("Year")
    years = {year: table.required_column(str(year)) for year in {d.year for d in loading.window}}
    table.settle_numbers(table.cells(years.values()))
    number = partial(table.number, quantity=Quantity.ANY)
    monthly = {
        (row.name(code), year, table.read(row, month, number)): table.read(row, column, number)
        for row in table.rows
        for year, column in years.items()
    }
    days = list(loading.window)
    for region in loading.regions:
        daily = {day: monthly.get((region, day.year, day.month)) for day in days}
        loading.add_series(region, "temperature", daily)
