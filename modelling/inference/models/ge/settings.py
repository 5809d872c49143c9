"""Which rows the growth-ratio regression fits, and its priors. The defaults are the paper's."""

from math import log
from typing import Literal

from pydantic import field_validator

from modelling.inference.settings import Settings, setting


class Rows(Settings):
    wave: int = setting(0, "Wave", "Fit one wave only; 0 takes them all.", ge=0, le=50)
    group: int = setting(0, "Group", "Fit one group of regions only; 0 takes all.", ge=0, le=50)
    week: int = setting(
        0, "Week", "Fit one week of a wave only, counted from its start; 0 takes all.", ge=0, le=520
    )
    last_day: int = setting(
        0,
        "Last day",
        "For the vaccination analysis: stop this many days after the first dose; 0 takes all.",
        ge=0,
        le=3650,
    )
    region: str = setting("", "Region", "The code of the one region to fit; blank takes all.")
    baseline: Literal["auto", "pooled", "wave"] = setting(
        "auto",
        "Baseline growth",
        "A region's mean over its waves, or each wave's own. Auto pools unless one wave is fitted.",
    )

    @property
    def baseline_column(self) -> str:
        pooled = self.baseline == "pooled" or (self.baseline == "auto" and not self.wave)
        return "pooled_baseline" if pooled else "wave_baseline"


class Effects(Settings):
    shape: float = setting(
        0.1667,
        "Shape",
        "Of each coefficient's Gamma prior. Small values expect most to be close to nothing.",
        ge=0.05,
        le=10,
    )
    npi_shift: float = setting(
        log(1.000382) / 7,
        "Shift for NPIs",
        "How far below zero an NPI's coefficient may go. The default puts 21% of the prior there.",
        ge=0,
        le=1,
    )
    control_shift: float = setting(
        log(1.09) / 5,
        "Shift for controls",
        "The same for covariates such as temperature. The default puts 55% below zero.",
        ge=0,
        le=1,
    )
    coverage_feature: str = setting(
        "vaccination",
        "Coverage feature",
        "If present, its effect is reported at regions' highest coverage, not their mean.",
    )


class Validation(Settings):
    held_out_regions: tuple[str, ...] = setting(
        (), "Regions held out", "Their growth is predicted and scored, not fitted."
    )
    random_regions: int = setting(
        0, "Regions held out at random", "How many, besides any that are named.", ge=0, le=10_000
    )
    split: int = setting(
        0, "Split", "Each number holds out a different random set.", ge=0, le=2**31 - 1
    )

    @field_validator("held_out_regions", mode="before")
    @classmethod
    def _split_text(cls, regions: object) -> object:
        if isinstance(regions, str):
            return [code.strip() for code in regions.split(",") if code.strip()]
        return regions


class GeSettings(Settings):
    rows: Rows = setting(Rows(), "Rows", "The part of the data that this fit describes.")
    effects: Effects = setting(Effects(), "Effects", "Priors on the coefficients.")
    validation: Validation = setting(
        Validation(), "Cross-validation", "Leave regions out, to see how well they are predicted."
    )
