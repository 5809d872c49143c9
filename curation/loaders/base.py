"""What the loaders share: finding files, and reading them with the importers' own readers."""

import os
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TypeVar

from curation.codebook import preset_codebook
from curation.content import TimelineData
from curation.errors import NotFound, Refusal
from curation.importing.series import Values, as_series, differenced
from curation.importing.timelines import assemble
from curation.periods import Window
from curation.reading.claims import Claims, Observations, Place
from curation.reading.files import File, files_at
from curation.reading.layouts.base import Reader
from curation.reading.layouts.catalogue import COUNTS, ENTRIES
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.table import Table
from curation.reading.text import listed
from curation.snapshot import RegionData, SeriesData, Snapshot, StudyData

T = TypeVar("T")


class Loading:
    """A published study on its way in from a folder. The first faulty file stops it."""

    def __init__(self, folder: Path, study: StudyData, codebook: str) -> None:
        if not folder.is_dir():
            raise NotFound(f"There is no folder {folder}.")
        self.folder, self.study = folder, study
        self.codebook = preset_codebook(codebook)
        self.window = Window(study.start, study.end)
        self.report = Report()
        self.regions: dict[str, RegionData] = {}
        self.timelines: dict[str, dict[str, TimelineData]] = {}
        self.counts: dict[str, dict[str, SeriesData]] = {}
        self._paths: dict[str, list[Path]] = {}
        for parent, folders, names in os.walk(folder):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            for name in names:
                self._paths.setdefault(name.lower(), []).append(Path(parent, name))

    def has(self, name: str) -> bool:
        return name.lower() in self._paths

    def file(self, *names: str) -> File:
        """The file with the first of these names that the folder holds, at any depth."""
        name = next(filter(self.has, names), None)
        if name is None:
            raise NotFound(f"There is no {names[0]} anywhere under {self.folder}.")
        paths = self._paths[name.lower()]
        # Of several, those in a folder named after the study are meant.
        paths = [p for p in paths if self.study.slug in p.relative_to(self.folder).parts] or paths
        files = files_at(paths)
        if len({file.data for file in files}) > 1:
            raise Refusal(f"There are different files called {name}: {listed(paths)}.")
        return files[0]

    def read(self, reader: Reader[T], file: File, options: Options) -> list[T]:
        found = reader.read(file, self.codebook, self.window, options, self.report)
        self.require_sound()
        return found

    def table(self, file: File, encoding: str | None = None) -> Table:
        """A file that follows no layout, to be read cell by cell."""
        options = Options(layout="long", encoding=encoding)
        try:
            return COUNTS.open(file, self.codebook, self.window, options, self.report)[1]
        except Refusal as refusal:
            raise self.wrong(file, str(refusal)) from None

    def claims(self, file: File, options: Options) -> list[Claims]:
        return self.quietly(ENTRIES, file, options)

    def series(self, file: File, options: Options) -> dict[tuple[Place, str], Values]:
        """Daily values by place and series."""
        found: list[Observations] = self.quietly(COUNTS, file, options)
        return {
            (one.place, one.series): differenced(one.values) if one.cumulative else one.values
            for one in found
        }

    def quietly(self, reader: Reader[T], file: File, options: Options) -> list[T]:
        """Read without the warnings, such as of unused columns, that a loader expects."""
        said = len(self.report.warnings)
        found = self.read(reader, file, options)
        del self.report.warnings[said:]
        return found

    def add_timelines(self, claims: Iterable[Claims], options: Options) -> None:
        for claim in claims:
            if timeline := assemble([claim], self.window, options, self.report):
                self.timelines.setdefault(claim.place.code, {})[claim.npi] = timeline
        self.require_sound()

    def add_series(self, region: str, name: str, values: Mapping[date, float | None]) -> None:
        if series := as_series(values, self.window):
            self.counts.setdefault(region, {})[name] = series

    def wrong(self, file: File, reason: str) -> Refusal:
        return Refusal(f"{file.name} is not the published file. {reason}")

    def require_sound(self) -> None:
        if problems := self.report.problems:
            more = f" ({self.report.problem_count - 1:,} more faults)" if problems[1:] else ""
            raise Refusal(f"This is not the published file. {problems[0]}{more}")

    def snapshot(self) -> Snapshot:
        self.require_sound()
        return Snapshot(
            format=1,
            study=self.study,
            codebook=self.codebook,
            regions=tuple(self.regions[code] for code in sorted(self.regions)),
            timelines=self.timelines,
            counts=self.counts,
        )
