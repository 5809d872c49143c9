"""The groups of plain options in a recipe. The editor's forms are generated from these fields."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import AfterValidator, Field

from curation.content import Data

MOST_DAYS = 3650


def spelled(pattern: str, rule: str) -> AfterValidator:
    """Like a field's own `pattern`, but its refusal states the rule in words."""

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(rule)
        return text

    return AfterValidator(check)


ColumnName = Annotated[
    str,
    Field(max_length=100),
    spelled(
        r"[A-Za-z][A-Za-z0-9_]*",
        "A name starts with a letter, and has only letters, digits and underscores.",
    ),
]
RecipeName = Annotated[
    str,
    Field(max_length=60),
    spelled(r"[A-Za-z0-9][A-Za-z0-9_-]*", "Use only letters, digits, hyphens and underscores."),
]


def option(default: Any, title: str, description: str = "", **bounds: Any) -> Any:
    return Field(default, title=title, description=description, validate_default=True, **bounds)


def days(default: int | None, title: str, description: str = "", least: int = 0) -> Any:
    return option(default, title, description, ge=least, le=MOST_DAYS)


def seed(title: str, description: str) -> Any:
    return option(None, title, description, ge=0, le=2**31 - 1)


class WindowOptions(Data):
    start: date | None = option(None, "First day", "Blank for the study's first day.")
    end: date | None = option(None, "Last day", "Included. Blank for the study's last day.")
    start_later: int = days(0, "Start later by", "Days.")
    end_earlier: int = days(0, "End earlier by", "Days.")


class RegionOptions(Data):
    only: tuple[str, ...] = option((), "Only these", "A parent stands for all its regions.")
    leave_out: tuple[str, ...] = option((), "Leave out", "A parent stands for all its regions.")
    leave_out_unknown: bool = option(
        False,
        "Leave out regions with unknown timelines",
        "Otherwise their features are blank, and a fit names them and stops.",
    )
    roll_up: Literal["none", "share", "threshold"] = option(
        "none",
        "Roll up into the parent",
        "By the share of the population under each feature, or on once that reaches a threshold.",
    )
    roll_up_threshold: float = option(
        0.75, "Roll-up threshold", "A share of the population.", gt=0, le=1
    )
    resample_seed: int | None = seed(
        "Resampling seed", "Draws the regions with replacement, for a bootstrap."
    )
    hold_out: tuple[str, ...] = option(
        (), "Hold out", "A fit sees only the first counts of these regions and predicts the rest."
    )
    hold_out_after: int = days(14, "Hold out after", "Days with a count above zero.")

    @property
    def named(self) -> tuple[str, ...]:
        """Every code that these options mention."""
        return (*self.only, *self.leave_out, *self.hold_out)


class TimingOptions(Data):
    phase_in_start: int = option(
        0, "Phase-in starts after", "Days; negative if people act ahead.", ge=-28, le=28
    )
    phase_in_end: int = option(
        1, "Full effect from day", "A measure's start date is its day 1.", ge=-27, le=56
    )
    ignore_liftings: bool = option(False, "Ignore liftings", "A feature that was on stays on.")
    placebo_seed: int | None = seed(
        "Placebo seed", "Adds the feature “placebo”, on for good from a random day in each region."
    )

    @pydantic.model_validator(mode="after")
    def _takes_time(self) -> Self:
        if self.phase_in_end <= self.phase_in_start:
            raise ValueError("The phase-in must end after it starts.")
        return self


class CountOptions(Data):
    """How one stream, cases or deaths, is cleaned and masked."""

    use: bool = option(True, "Use these counts")
    negatives: Literal["mask", "zero", "neighbours", "keep"] = option(
        "mask", "Negative counts", "“Neighbours” takes the mean of the days either side."
    )
    mask_zeros: bool = option(False, "Mask zeros", "For days on which nothing was reported.")
    mask_backlogs: bool = option(
        True, "Mask backlog dumps", "Single days far above the fortnight around them."
    )
    mask_first_days: int = days(
        0, "First days masked", "Their counts stem from infections before the window."
    )
    mask_before: date | None = option(None, "Mask before")
    mask_from: date | None = option(None, "Mask from")
    threshold: int = option(
        0, "Mask until a total of", "Early counts are mostly imported.", ge=0, le=10**9
    )
    zero_on_crossing: bool = option(False, "Count the day the total is reached as zero")
    days_after_variant: int | None = days(
        None, "Days kept after a variant", "Once it passes its threshold. Blank for no mask."
    )
    days_after_lifting: int | None = days(
        None, "Days kept after a lifting", "From the first one. Blank for no mask."
    )
    days_earlier: int = days(0, "Move counts earlier by", "Days.")
    divide_by: str = option(
        "", "Divide by the series", "Such as an estimate of ascertainment; rounded down."
    )
    rescale_seed: int | None = seed(
        "Rescaling seed", "Multiplies each region's counts by ¼, ½, 2, 3 or 4, at random."
    )


class MaskOptions(Data):
    variant_series: str = option("variant_share", "Series with the variant's share")
    variant_threshold: float = option(0.1, "Variant threshold", "A share of cases.", ge=0, le=1)
    liftings_from: date | None = option(
        None, "Liftings count from", "Earlier ones start no mask. Blank for all."
    )


class MultiplierOptions(Data):
    ascertainment: str = option("", "Ascertainment series", "Multiplies the expected cases.")
    fatality: str = option("", "Fatality series", "Multiplies the expected deaths.")


class OutbreakOptions(Data):
    lead_in_days: int = days(35, "Lead-in", "Unobserved days before each region's first count.")
    ends_after_last_measure: bool = option(
        True, "End after the last measure", "Otherwise a region's rows run to its last count."
    )
    days_after_last_measure: int = days(
        28, "Days after the last measure", "Counted from when it reaches its peak."
    )
    last_measure: dict[str, date] = option(
        {}, "Date of the last measure", "For regions where the rule gives the wrong one."
    )


class Control(Data):
    """A column `control_<name>`, from the covariate or else the daily series called `source`."""

    name: ColumnName
    source: str = Field(min_length=1, max_length=200)


class GrowthOptions(Data):
    smoothing_sd: float = option(2, "Smoothing", "Standard deviation in days.", gt=0, le=7)
    wave_share: float = option(
        0.05, "Wave threshold", "A share of the highest smoothed daily cases.", gt=0, lt=1
    )
    peak_until: date | None = option(None, "Take the highest day up to", "Blank for any day.")
    wave_days: int = days(21, "Shortest wave", "Days above the threshold.", least=1)
    most_waves: int = option(3, "Most waves", ge=1, le=20)
    onset_cases: float = option(10, "Daily cases that start a small first wave", ge=0)
    large_onset_cases: float = option(20, "Daily cases that start a large first wave", ge=0)
    large_wave_cases: float = option(300, "Peak daily cases of a large first wave", ge=0)
    first_wave_delay: int = days(12, "Delay in the first wave", "Days from infection to report.")
    later_delay: int = days(10, "Delay in later waves", "Days from infection to report.")
    first_day: date | None = option(None, "First day of infection", "Blank for the window's.")
    baseline_ratios: int = option(
        3, "Ratios in the baseline", "It is the mean of a wave's largest.", ge=1, le=20
    )
    controls: tuple[Control, ...] = option(
        (), "Controls", "One that no region has is skipped; a region that lacks one is left out."
    )
    continent_groups: dict[str, int] = option(
        {}, "Groups by continent", "Other regions are group 2 if hard hit, and 1 if not."
    )
    hard_hit_cases: float = option(1800, "Hard hit: cases per 100,000 above", ge=0)
    hard_hit_deaths: float = option(40, "Hard hit: deaths per 100,000 above", ge=0)


class VaccinationOptions(Data):
    series: str = option("first_doses", "Series with the running total of first doses")
    lag: int = days(12, "Days until a dose protects")
    least_cases: float = option(
        100, "Daily cases a region must reach", "Smoothed, after vaccination begins.", ge=0
    )
