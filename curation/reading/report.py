"""What reading has to tell the user: faults, warnings, and the conventions it found."""

from dataclasses import dataclass, field, replace

from curation.errors import Problem, Refusal
from curation.reading.dates import DateOrder
from curation.wording import counted, listed

MOST_PROBLEMS = 5000
END_CONVENTIONS = {
    False: "the last day with the measure",
    True: "the first day without the measure",
}


@dataclass
class Conventions:
    """How one file was read. `columns` maps each role, NPI or series to its column's heading."""

    file: str
    layout: str = ""
    layout_label: str = ""
    published: bool = False
    encoding: str = ""
    separator: str = ""
    sheet: str = ""
    sheets: list[str] = field(default_factory=list)
    rows: int = 0
    dates: str = ""
    decimal: str = ""
    end_exclusive: bool | None = None
    cumulative: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)

    @property
    def in_words(self) -> list[str]:
        facts = [
            self.layout_label,
            counted(self.rows, "row"),
            f"sheet “{self.sheet}”" if self.sheet else self.encoding,
            self.separator and f"{self.separator}-separated",
            self.dates and f"dates {DateOrder(self.dates).label}",
            self.decimal and f"decimal {self.decimal}",
            ""
            if self.end_exclusive is None
            else f"an end is {END_CONVENTIONS[self.end_exclusive]}",
            f"{listed(self.cumulative)} as running totals" if self.cumulative else "",
        ]
        return list(filter(None, facts))


@dataclass
class Report:
    """A problem stops the import. A warning says what was assumed or left out."""

    files: list[Conventions] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    problem_count: int = 0

    def refuse(self, message: str, where: str = "") -> None:
        self.problem_count += 1
        if self.problem_count <= MOST_PROBLEMS:
            self.problems.append(Problem(message, where))

    def warn(self, message: str, where: str = "") -> None:
        if len(self.warnings) < MOST_PROBLEMS:
            self.warnings.append(Problem(message, where))

    def copy(self) -> "Report":
        return replace(self, problems=[*self.problems], warnings=[*self.warnings])

    def listed_problems(self) -> list[Problem]:
        unlisted = self.problem_count - len(self.problems)
        more = [Problem(f"There are {unlisted:,} more problems.")] if unlisted else []
        return [*self.problems, *more]

    def require_no_problems(self) -> None:
        if self.problems:
            raise Refusal("Nothing was imported.", self.listed_problems())
