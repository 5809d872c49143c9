"""Short ways to read and import text as a file."""

import io
from datetime import date

import openpyxl

from curation.actions.imports import PLANNERS, import_files
from curation.codebook import preset_codebook
from curation.periods import Window
from curation.reading.files import File
from curation.reading.layouts.catalogue import READERS
from curation.reading.options import Options
from curation.reading.report import Report
from curation.releases import tables
from curation.snapshot import RegionData
from curation.stored import draft_snapshot

AUTUMN = Window(date(2020, 9, 1), date(2020, 11, 30))
REGIONS = [
    RegionData(code="X", name="X", tracked=False),
    *(
        RegionData(code=name[0], name=name, parent="X")
        for name in ("Aland", "Borduria", "Carpania")
    ),
]


def as_file(content, name="file.csv"):
    if isinstance(content, File):
        return content
    return File(name, content.encode() if isinstance(content, str) else content)


def workbook(*rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    stream = io.BytesIO()
    book.save(stream)
    return File("file.xlsx", stream.getvalue())


class Planned:
    """What importing these files would store and say, worked out with no database."""

    def __init__(self, kind, *files, codebook="sharma", window=AUTUMN, study=REGIONS, **options):
        self.report, options = Report(), Options(**options)
        found = [
            item
            for file in files
            for item in READERS[kind].read(
                as_file(file), preset_codebook(codebook), window, options, self.report
            )
        ]
        regions = {region.code: region for region in study}
        self.plan = PLANNERS[kind](found, regions, window, options, self.report)
        self.problems = [str(problem) for problem in self.report.listed_problems()]
        self.warnings = "\n".join(map(str, self.report.warnings))

    @property
    def problem(self):
        assert len(self.problems) == 1, self.problems
        return self.problems[0]

    @property
    def accepted(self):
        assert self.problems == []
        return self.plan

    def periods(self, region="A", npi="curfew"):
        return [
            (e.start and e.start.isoformat(), e.end and e.end.isoformat(), e.value)
            for e in self.accepted.timelines[region, npi].entries
        ]

    def values(self, region="A", series="cases"):
        return list(self.accepted.counts[region, series].values)


def entries(*files, **settings):
    return Planned("entries", *files, **settings)


def counts(*files, **settings):
    return Planned("counts", *files, **settings)


def regions(*files, **settings):
    return Planned("regions", *files, **settings)


def run_import(actor, kind, *files, dry_run=False, **options):
    files = [as_file(file) for file in files]
    return import_files(
        actor=actor, kind=kind, files=files, options=Options(**options), dry_run=dry_run
    )


def exported(actor, table):
    return tables.as_csv(tables.TABLES[table](draft_snapshot(actor))).decode()
