"""Banholzer et al. (2021): population shares and counts, with the sources of their first days."""

from collections import defaultdict
from datetime import date
from pathlib import Path

from curation.content import Evidence, pooled
from curation.loaders.base import Loading
from curation.periods import DAY, NOT_IN_FORCE, Window
from curation.reading.evidence import EvidenceCells, addresses_in, from_cells
from curation.reading.options import Options
from curation.reading.text import is_missing
from curation.snapshot import RegionData, StudyData

STUDY = StudyData(
    slug="banholzer",
    name="The first wave in 20 countries (Banholzer et al. 2021)",
    start=date(2020, 1, 21),
    end=date(2020, 5, 31),
    description="The share of each country's population under seven measures, with its counts.",
    credit=(
        "Collected and coded by the authors of: Banholzer N, van Weenen E, Lison A, et al. "
        "Estimating the effects of non-pharmaceutical interventions on the number of new "
        "infections with COVID-19 during the first epidemic wave. PLOS ONE 16(6), e0252827 (2021). "
        "Data from the repository nbanho/npi_effectiveness_first_wave, which states no licence; "
        "counts from JHU CSSE."
    ),
)
SEPARATE_REGIONS = STUDY.model_copy(
    update={
        "slug": "banholzer_regions",
        "name": "The first wave, with separate regions (Banholzer et al. 2021)",
        "description": "As the main study, with Australia in two parts and New York for the US.",
    }
)
SOURCES = "npi_data_sources.xlsx"
SOURCE_HEADINGS = {
    "schools": "Close schools",
    "borders": "Close borders",
    "events": "Cancel events",
    "gatherings": "Cancel gatherings",
    "venues": "Close venues",
    "lockdown": "Stay home",
    "homeoffice": "Work home",
}
# The data name countries, and the sources give their ISO codes.
ISO_CODES = {
    "Australia": "AUS",
    "Austria": "AUT",
    "Belgium": "BEL",
    "Canada": "CAN",
    "Denmark": "DNK",
    "Finland": "FIN",
    "France": "FRA",
    "Germany": "DEU",
    "Greece": "GRC",
    "Ireland": "IRL",
    "Italy": "ITA",
    "Luxembourg": "LUX",
    "Netherlands": "NLD",
    "Norway": "NOR",
    "Portugal": "PRT",
    "Spain": "ESP",
    "Sweden": "SWE",
    "Switzerland": "CHE",
    "United Kingdom": "GBR",
    "United States": "USA",
}


def load(folder: Path) -> Loading:
    return _load(Loading(folder, STUDY, "banholzer"), "data_preprocessed.csv")


def load_separate_regions(folder: Path) -> Loading:
    return _load(Loading(folder, SEPARATE_REGIONS, "banholzer"), "data_rc_separate_regions.csv")


def _load(loading: Loading, name: str) -> Loading:
    file, window = loading.file(name), loading.window
    claims = loading.claims(file, Options(columns={npi: npi for npi in SOURCE_HEADINGS}))
    for claim in claims:
        country = claim.place.code
        if window.end not in claim.days:
            raise loading.wrong(file, f"It lacks days of {country}.")
        # A country's rows begin on the eve of its first case. The authors take no measure before.
        claim.days = dict.fromkeys(Window(window.start, min(claim.days)), NOT_IN_FORCE) | claim.days
        aliases = (ISO_CODES[country],) if country in ISO_CODES else ()
        loading.regions[country] = RegionData(code=country, name=country, aliases=aliases)
    loading.add_timelines(claims, Options())

    counts = Options(columns={"cases": "new_cases", "deaths": "deaths"}, cumulative=("deaths",))
    for (place, series), values in loading.series(file, counts).items():
        if series == "cases":  # The file gives each day the cases of the next.
            values = {day + DAY: count for day, count in values.items()}
        before = dict.fromkeys(Window(window.start, min(values) - DAY), 0.0) if values else {}
        loading.add_series(place.code, series, before | dict(values), days_beyond=1)
    _add_sources(loading)
    return loading


def _add_sources(loading: Loading) -> None:
    """A national source goes with the first day, and regional ones with the whole timeline."""
    file = loading.optional_file(SOURCES, "sources")
    if file is None:
        return
    table = loading.table(file)
    iso, area = table.required_column("iso"), table.required_column("region")
    columns = {npi: table.required_column(heading) for npi, heading in SOURCE_HEADINGS.items()}
    cited: dict[tuple[str, str], list[Evidence]] = defaultdict(list)
    for row in table.rows:
        title = "" if row.name(area) == "All" else row.name(area)
        for npi, column in columns.items():
            if not is_missing(text := row.prose(column)):
                cells = EvidenceCells(text, source_title=title)
                if not addresses_in(text):
                    cells = EvidenceCells(comment=f"{title}: {text}" if title else text)
                cited[row.name(iso), npi].append(from_cells(cells))
    for country, timelines in loading.timelines.items():
        for npi, timeline in timelines.items():
            parts = cited[ISO_CODES.get(country, ""), npi]
            if len(timeline.entries) == 1:
                entry = timeline.entries[0].model_copy(update={"start_evidence": pooled(parts)})
                timelines[npi] = timeline.model_copy(update={"entries": (entry,)})
            else:
                timelines[npi] = timeline.model_copy(update={"evidence": pooled(parts)})
