"""Applying a condition's changes to the base fit's plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from curation.errors import Refusal
from modelling.fits.data_changes import DataChange, RoundTimelines, SimulateCounts, read_changes
from modelling.fits.plans import FitPlan, refusing
from modelling.sweeps.grids import SIMULATION

# These say what to do besides what the base fit does, so their values join its own.
JOINED_LISTS = (
    "recipe.add",
    "recipe.leave_out",
    "recipe.regions.leave_out",
    "recipe.regions.hold_out",
    "settings.validation.held_out_regions",
)
DECIMALS = 10


def resolved(base: FitPlan, path: str, value: Any) -> Any:
    """The value itself, unless it is relative to the base fit's: `{plus: 1}` or `{times: 2}`."""
    if path in JOINED_LISTS:
        given = value if isinstance(value, list) else [value]
        own = _current(base, path)
        return [*own, *(item for item in given if item not in own)]
    if not (isinstance(value, dict) and set(value) in ({"plus"}, {"times"})):
        return value
    own, [(operation, amount)] = _current(base, path), value.items()
    if not all(type(number) in (int, float) and abs(number) < 1e15 for number in (own, amount)):
        raise Refusal(f"“{operation}” needs a number, and a number at {path} to work on.")
    result = own + amount if operation == "plus" else own * amount
    return round(result, None if isinstance(own, int) else DECIMALS)


def changed_plan(
    base: FitPlan,
    changes: Mapping[str, Any],
    rounds: RoundTimelines | None = None,
    truth: Mapping[str, float] | None = None,
) -> FitPlan:
    """`rounds` are the timelines that `data.round` froze; `truth`, the effects to simulate with."""
    with refusing():
        settings = base.settings.changed(_under("settings", changes))
    recipe = base.recipe.changed(of_recipe) if (of_recipe := _under("recipe", changes)) else None
    data: list[DataChange | dict[str, Any]] = [*base.data_changes, *filter(None, [rounds])]
    if SIMULATION in changes:
        features = (recipe or base.recipe).feature_names
        effects = {name: effect for name, effect in (truth or {}).items() if name in features}
        data = [change for change in data if not isinstance(change, SimulateCounts)]
        data.append({"kind": "simulate_counts", "effects": effects, "seed": changes[SIMULATION]})
    return replace(
        base, settings=settings, recipe=recipe or base.recipe, data_changes=read_changes(data)
    )


def shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _under(part: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    prefix = f"{part}."
    return {p.removeprefix(prefix): value for p, value in changes.items() if p.startswith(prefix)}


def _current(base: FitPlan, path: str) -> Any:
    part, *steps = path.split(".")
    found: Any = (base.recipe if part == "recipe" else base.settings).model_dump(mode="json")
    for step in steps:
        if isinstance(found, list):
            found = {item.get("name"): item for item in found if isinstance(item, dict)}
        if not isinstance(found, dict) or step not in found:
            raise Refusal(f"The base fit has no {path}.")
        found = found[step]
    return found
