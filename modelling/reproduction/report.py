"""Published figures beside obtained ones, as data and as Markdown."""

from pydantic import BaseModel

from modelling.fits.wording import convergence
from modelling.inference.catalogue import MODELS
from modelling.inference.results import Effect, Summary
from modelling.reproduction.analyses import Analysis

MEGABYTE = 2**20


class Figure(BaseModel, frozen=True):
    value: float
    lower: float | None
    upper: float | None

    def __str__(self) -> str:
        if self.lower is None or self.upper is None:
            return f"{round(self.value, 1):zg}"
        return "{:zg} ({:zg}, {:zg})".format(*(round(number, 1) for _, number in self))


class Row(BaseModel, frozen=True):
    name: str
    published: Figure | str
    obtained: Figure

    @property
    def difference(self) -> float | None:
        if isinstance(self.published, str):
            return None
        return self.obtained.value - self.published.value


class Report(BaseModel, frozen=True):
    """`misses` names each figure out of tolerance; `advice`, each convergence mark not met."""

    title: str
    fit: int
    meaning: str
    rows: tuple[Row, ...]
    target: str
    misses: tuple[str, ...]
    advice: tuple[str, ...]
    divergences: int
    max_rhat: float
    min_ess: float
    seconds: float
    cpu_seconds: float
    peak_megabytes: int

    def markdown(self) -> str:
        cells = [
            (
                row.name,
                str(row.published),
                str(row.obtained),
                "" if row.difference is None else f"{row.difference:+z.1f}",
            )
            for row in self.rows
        ]
        table: list[tuple[str, ...]] = [("Effect", "Published", "Obtained", "Difference"), *cells]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        table.insert(1, tuple("-" * width for width in widths))
        outcome = f"missed. {' '.join(self.misses)}" if self.misses else "met."
        return "\n".join(
            [
                f"### {self.title}\n\n{self.meaning}\n",
                *(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in table),
                "",
                *[f"Target ({self.target}): {outcome}"] * bool(self.target),
                f"{convergence(self.divergences, self.max_rhat, self.min_ess)} "
                f"{self.seconds:.0f} s "
                f"({self.cpu_seconds:.0f} s of processor time), {self.peak_megabytes} MB at peak.",
                *self.advice,
                "",
            ]
        )


def report_of(analysis: Analysis, fit: int, summary: Summary) -> Report:
    info, checks = MODELS[analysis.model], summary.diagnostics
    rows = tuple(
        Row(
            name=name,
            published=published if isinstance(published, str) else Figure(**published._asdict()),
            obtained=_obtained(summary.effect(name), info.point_estimate, analysis.interval),
        )
        for name, published in analysis.published.items()
    )
    target, misses = _judged(analysis, rows, summary)
    return Report(
        title=analysis.title,
        fit=fit,
        meaning=(
            f"Per cent {info.effect_kind}: {info.point_estimate} and "
            f"{analysis.interval}% {info.interval_kind}."
        ),
        rows=rows,
        target=target,
        misses=misses,
        advice=summary.advice,
        divergences=checks.divergences,
        max_rhat=checks.max_rhat,
        min_ess=checks.min_ess,
        seconds=summary.seconds.total,
        cpu_seconds=summary.seconds.cpu,
        peak_megabytes=round(summary.peak_memory / MEGABYTE),
    )


def _obtained(effect: Effect, point_estimate: str, interval: int) -> Figure:
    value = getattr(effect, point_estimate)
    if interval == 50:
        return Figure(value=value, lower=effect.lower_50, upper=effect.upper_50)
    return Figure(value=value, lower=effect.lower, upper=effect.upper)


def _judged(analysis: Analysis, rows: tuple[Row, ...], summary: Summary) -> tuple[str, list[str]]:
    """The target in words, and each way in which it was missed."""
    if analysis.tolerance:
        return f"every figure within {analysis.tolerance:g} points", [
            f"{row.name} is {abs(row.difference):.1f} points away."
            for row in rows
            if row.difference and abs(row.difference) > analysis.tolerance
        ]
    if analysis.leader:
        leader = max(summary.features, key=lambda name: summary.effect(name).median)
        return f"{analysis.leader} in the lead", [f"{leader} leads."] * (leader != analysis.leader)
    return "", []
