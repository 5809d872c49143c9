"""What a fit was asked, in words, by itself and beside others."""

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from modelling.fits.arguments import SAMPLER_OPTIONS
from modelling.fits.plans import SAMPLER, flattened
from modelling.fits.settings_form import groups_of, shown
from modelling.models.fits import Fit


class Choice(NamedTuple):
    """One setting's value in a fit, with all its digits, and its default as the form shows it."""

    group: str
    title: str
    path: str
    value: Any
    default: Any
    is_changed: bool

    @property
    def rounded(self) -> Any:
        return shown(self.value)


def choices_of(fit: Fit) -> list[Choice]:
    """Every setting of the model and the sampler, in the order of the form."""
    values = flattened({**fit.plan.settings.model_dump(), SAMPLER: fit.plan.sampler.model_dump()})
    return [
        Choice(
            group.title,
            field.title or path,
            path,
            values[path],
            shown(usual),
            values[path] != usual,
        )
        for group in groups_of(fit.info)
        for path, field, usual in group.settings
    ]


def command_line(fit: Fit) -> str:
    """The command that asks the same again, as long as the recipe of that name is unchanged."""
    words = ["npidb", "fit", fit.study.slug, "--model", fit.model]
    words += ["--release", str(fit.release.number), "--recipe", fit.recipe["name"]]
    words += ["--leave-out-unknown"] * fit.plan.recipe.regions.leave_out_unknown
    for choice in choices_of(fit):
        if choice.is_changed:
            option = choice.path.removeprefix(f"{SAMPLER}.")
            value = ",".join(choice.value) if isinstance(choice.value, tuple) else str(choice.value)
            is_option = option in SAMPLER_OPTIONS
            words += [f"--{option}", value] if is_option else ["--set", f"{choice.path}={value}"]
    return shlex.join(words)


def differences(fits: Sequence[Fit]) -> list[tuple[str, list[Any]]]:
    """The settings on which fits of one model disagree. None marks a model without that one."""
    by_fit = [{f"{c.group}: {c.title}": c.rounded for c in choices_of(fit)} for fit in fits]
    models = [fit.model for fit in fits]
    rows = []
    for title in dict.fromkeys(title for choices in by_fit for title in choices):
        values = [choices.get(title) for choices in by_fit]
        if len(set(zip(models, values, strict=True))) > len(set(models)):
            rows.append((title, values))
    return rows
