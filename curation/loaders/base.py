"""What the loaders share: finding files, and reading them with the importers' own readers."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

from curation.codebook import Codebook, preset_codebook
from curation.content import TimelineData
from curation.errors import NotFound, Refusal
from curation.importing.directory import Directory
from curation.importing.series import Values, as_series, rises
from curation.importing.timelines import assemble
from curation.periods import DAY, Window
from curation.reading.claims import Claims, Place
from curation.reading.files import File, files_at
from curation.reading.layouts.base import Reader
from curation.reading.layouts.catalogue import COUNTS, ENTRIES
from curation.reading.options import Options
from curation.reading.report import Report
from curation.reading.table import Table
from curation.snapshot import RegionData, SeriesData, Snapshot, StudyData
from curation.wording import listed

T = TypeVar("T")


class Loading:
    """A published study on its way in from a folder. The first faulty file stops it."""

    def __init__(self, folder: Path, study: StudyData, codebook: Codebook | str) -> None:
        if not folder.is_dir():
            raise NotFound(f"There is no folder {folder}.")
        self.folder, self.study = folder, study
        self.codebook = preset_codebook(codebook) if isinstance(codebook, str) else codebook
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
        study = self.study.slug.partition("_")[0]
        paths = [path for path in paths if study in path.relative_to(self.folder).parts] or paths
        files = files_at(paths)
        if len({file.data for file in files}) > 1:
            raise Refusal(f"There are different files called {name}: {listed(paths)}.")
        return files[0]

    def optional_file(self, name: str, what_it_gives: str) -> File | None:
        if self.has(name):
            return self.file(name)
        self.report.warn(f"There is no {name}, so the study lacks {what_it_gives}.")
        return None

    def read(self, reader: Reader[T], file: File, options: Options) -> list[T]:
        """Read without the warnings, such as of unused columns, that a loader expects."""
        said = len(self.report.warnings)
        found = reader.read(file, self.codebook, self.window, options, self.report)
        self.require_sound()
        del self.report.warnings[said:]
        return found

    def table(self, file: File, encoding: str | None = None) -> Table:
        """A file that follows no layout, to be read cell by cell."""
        options = Options(layout="long", encoding=encoding)
        try:
            return COUNTS.open(file, self.codebook, self.window, options, self.report)[1]
        except Refusal as refusal:
            raise self.wrong(file, str(refusal)) from None

    def claims(self, file: File, options: Options) -> list[Claims]:
        return self.read(ENTRIES, file, options)

    def series(self, file: File, options: Options) -> dict[tuple[Place, str], Values]:
        """Daily values by place and series. As in the papers, they add up to any totals given."""
        return {
            (one.place, one.series): rises(one.values) if one.cumulative else one.values
            for one in self.read(COUNTS, file, options)
        }

    def add_timelines(self, claims: Iterable[Claims], options: Options) -> None:
        for claim in claims:
            if timeline := assemble([claim], self.window, options, self.report):
                self.timelines.setdefault(claim.place.code, {})[claim.npi] = timeline
        self.require_sound()

    def add_series(self, region: str, name: str, values: Values, days_beyond: int = 0) -> None:
        window = Window(self.window.start, self.window.end + days_beyond * DAY)
        if series := as_series(values, window):
            self.counts.setdefault(region, {})[name] = series

    def add_series_of(self, file: File, columns: dict[str, str]) -> None:
        """Add the mapped series, for those of the file's regions that the study has."""
        directory = Directory(self.regions.values())
        for (place, name), values in self.series(file, Options(columns=columns)).items():
            if name in columns and (code := directory.find(place.code)):
                self.add_series(code, name, values)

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
