"""Each published fit: how to ask for it, what the paper found, and how close we must come."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from modelling.inference.catalogue import MODELS
from modelling.inference.description import Published

# A figure that a paper gives only as a bound or a range is kept as text.
Figures = Mapping[str, Published | str]


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """`tolerance` is in percentage points. `leader` is the feature that should come first."""

    title: str
    study: str
    model: str
    recipe: str
    published: Figures
    settings: Mapping[str, Any] = field(default_factory=dict)
    interval: Literal[50, 95] = 95
    tolerance: float | None = None
    leader: str | None = None


def _main(name: str, tolerance: float) -> Analysis:
    return Analysis(
        title=f"{name.title()} et al.",
        study=name,
        model=name,
        recipe=name,
        published=MODELS[name].published,
        tolerance=tolerance,
    )


def _ge(
    part: str,
    rows: Mapping[str, Any],
    published: Figures,
    recipe: str = "ge",
    leader: str | None = None,
) -> Analysis:
    return Analysis(
        title=f"Ge et al., {part}",
        study="ge",
        model="ge",
        recipe=recipe,
        settings={"rows": rows},
        published=published,
        interval=50,
        leader=leader,
    )


def _ge_group(group: int, wave: int, *figures: float | str | None) -> Analysis:
    """`figures` follow GE_NPIS. The paper gives none for some."""
    published = {
        name: Published(figure) if isinstance(figure, float) else figure
        for name, figure in zip(GE_NPIS, figures, strict=True)
        if figure is not None
    }
    return _ge(f"group {group}, wave {wave}", {"group": group, "wave": wave}, published)


def _ge_vaccination(part: str, rows: Mapping[str, Any], **published: Published) -> Analysis:
    return _ge(f"vaccination {part}", rows, published, recipe="ge_vaccination")


def _ge_wave(*leading: tuple[float, float, float]) -> Figures:
    """The first four of GE_NPIS have intervals, and the rest were negligible."""
    figures = [Published(*figure) for figure in leading]
    return dict.fromkeys(GE_NPIS, SMALL) | dict(zip(GE_NPIS, figures, strict=False))


SMALL, LARGE = "< 1", "> 10"
GE_NPIS = (
    "schools",
    "gatherings",
    "facial_coverings",
    "international_travel",
    "workplaces",
    "movement",
    "public_transport",
)

CROSS_CHECK = Analysis(
    title="Banholzer et al., on the data of Brauner et al.",
    study="brauner",
    model="banholzer",
    recipe="banholzer_on_brauner",
    settings={"effects.combination": "additive"},
    tolerance=4,
    published={
        "gatherings_1000": Published(17, 5, 28),
        "gatherings_extra": Published(15, 1, 29),
        "gatherings_100": Published(24, 11, 36),
        "gatherings_10": Published(32, 17, 47),
        "some_businesses": Published(5, -5, 17),
        "most_businesses_extra": Published(12, 2, 22),
        "most_businesses": Published(18, 5, 30),
        "education": Published(23, 12, 34),
        "stay_at_home": Published(12, 5, 18),
    },
)

ANALYSES: dict[str, tuple[Analysis, ...]] = {
    "sharma": (_main("sharma", tolerance=2),),
    "brauner": (_main("brauner", tolerance=3),),
    "banholzer": (_main("banholzer", tolerance=2),),
    "cross_check": (CROSS_CHECK,),
    "ge": (
        _ge(
            "all waves",
            {},
            _ge_wave(
                (5.53, 3.6, 7.23), (24.01, 22.38, 25.65), (24.93, 24.1, 25.75), (11.23, 9.93, 12.56)
            ),
        ),
        _ge(
            "wave 1",
            {"wave": 1},
            _ge_wave(
                (10.08, 6.7, 12.91), (27.83, 25.6, 29.97), (16.78, 15.82, 17.74), (0.96, 0.03, 3.55)
            ),
            leader="gatherings",
        ),
        _ge(
            "wave 2",
            {"wave": 2},
            _ge_wave(
                (0.06, 0, 0.67), (17.51, 15.08, 19.82), (30.04, 28.14, 31.94), (9.22, 7.07, 11.25)
            ),
            leader="facial_coverings",
        ),
        _ge_vaccination(
            "period",
            {},
            gatherings=Published(39.62, 25.73, 46.7),
            international_travel=Published(15.38, 0.59, 26.81),
            workplaces=Published(6.78, 0.58, 22.79),
            vaccination=Published(1.23, 0.09, 2.8),
        ),
    ),
    "ge_details": (
        _ge_group(1, 1, 39.65, "1 to 10", LARGE, SMALL, SMALL, None, SMALL),
        _ge_group(1, 2, 0.03, "1 to 10", LARGE, 18.15, SMALL, None, SMALL),
        _ge_group(2, 1, 0.1, LARGE, LARGE, SMALL, LARGE, 2.74, SMALL),
        _ge_group(2, 2, 18.36, LARGE, LARGE, SMALL, LARGE, None, SMALL),
        _ge_group(3, 1, 29.08, 34.8, 20.53, 28.13, SMALL, SMALL, SMALL),
        _ge_group(3, 2, 19.06, 8.78, 30.13, 0.1, SMALL, SMALL, SMALL),
        _ge_group(4, 1, None, 15.58, 26.86, 3.11, SMALL, SMALL, SMALL),
        _ge_group(4, 2, 8.35, None, 22.84, None, SMALL, SMALL, SMALL),
        _ge_vaccination("to day 27", {"last_day": 27}, vaccination=Published(0.71, 0.02, 2.84)),
        _ge_vaccination("to day 42", {"last_day": 42}, vaccination=Published(0.86, 0.57, 3.26)),
        _ge_vaccination("in Israel", {"region": "ISR"}, vaccination=Published(8.62, 7.06, 13.8)),
    ),
}
USUAL = ("sharma", "brauner", "banholzer", "cross_check", "ge")

GE_NOTE = (
    "Ge et al.'s list of countries, wave dates, humidity and holidays are not public, and the "
    "policy and case files have been revised since. Expect the same leading NPIs, at other sizes."
)
