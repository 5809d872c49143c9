"""What reading has to tell the user: faults, warnings, and the conventions it found."""

from dataclasses import dataclass, field

from curation.errors import Problem, Refusal

MOST_PROBLEMS = 5000


@dataclass
class Conventions:
    """How one file was read. `columns` maps each role, NPI or series to its column's heading."""

    file: str
    layout: str = ""
    layout_label: str = ""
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

    def require_no_problems(self) -> None:
        unlisted = self.problem_count - len(self.problems)
        more = [Problem(f"There are {unlisted:,} more problems.")] if unlisted else []
        if self.problems:
            raise Refusal("Nothing was imported.", [*self.problems, *more])
