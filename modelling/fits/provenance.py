"""What a fit was asked, in words, by itself and beside others."""

import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from modelling.fits.plans import SAMPLER, flattened
from modelling.fits.settings_form import groups_of, shown
from modelling.models.fits import Fit


class Choice(NamedTuple):
    group: str
    title: str
    path: str
    value: Any
    default: Any

    @property
    def is_changed(self) -> bool:
        return self.value != self.default


def choices_of(fit: Fit) -> list[Choice]:
    """Every setting of the model and the sampler, in the order of the form."""
    values = flattened({**fit.settings, SAMPLER: fit.sampler})
    return [
        Choice(group.title, field.title or path, path, shown(values[path]), shown(default))
        for group in groups_of(fit.info)
        for path, field, default in group.settings
        if path in values
    ]


def command_line(fit: Fit) -> str:
    """The command that asks the same again, as long as the recipe of that name is unchanged."""
    words = ["npidb", "fit", fit.study.slug, "--model", fit.model]
    words += ["--release", str(fit.release.number), "--recipe", fit.recipe["name"]]
    words += ["--leave-out-unknown"] * fit.plan.recipe.regions.leave_out_unknown
    exact = flattened({**fit.settings, SAMPLER: fit.sampler})
    for choice in choices_of(fit):
        if choice.is_changed:
            value = choice.value if isinstance(exact[choice.path], list) else exact[choice.path]
            words += ["--set", f"{choice.path}={value}"]
    return shlex.join(words)


def differences(fits: Sequence[Fit]) -> list[tuple[str, list[Any]]]:
    """The settings on which fits of one model disagree. None marks a model without that one."""
    by_fit = [{(c.path, f"{c.group}: {c.title}"): c.value for c in choices_of(fit)} for fit in fits]
    rows = []
    for key in dict.fromkeys(key for choices in by_fit for key in choices):
        values = [choices.get(key) for choices in by_fit]
        by_model = {(fit.model, value) for fit, value in zip(fits, values, strict=True)}
        if len(by_model) > len({fit.model for fit in fits}):
            rows.append((key[1], values))
    return rows
