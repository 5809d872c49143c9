"""The forms of the sweep pages."""

from typing import Any

from django import forms

from curation.access import Actor
from modelling.actions.fits import LONGEST_NAME, plan_fit
from modelling.actions.sweeps import plan_sweep
from modelling.fits.reading import find_fit, visible_fits
from modelling.inference.catalogue import MODELS
from modelling.models.fits import Fit
from modelling.sweeps import grids
from modelling.sweeps.later_period import earlier_fits, later_fits
from modelling.sweeps.plans import SweepPlan

OWN_GRID = "-own"
MOST_FITS_OFFERED = 50


class SweepForm(forms.Form):
    """The preview lists the analyses as boxes named `analysis`, and each again as `offered`."""

    base = forms.ChoiceField(
        label="Base fit", help_text="Each condition is this fit with something changed."
    )
    preset = forms.ChoiceField(label="Conditions", initial=grids.USUAL_PRESET)
    grid = forms.CharField(
        label="Your own grid, as TOML or JSON",
        required=False,
        widget=forms.Textarea({"rows": 10, "spellcheck": "false"}),
    )
    name = forms.CharField(label="Name (optional)", max_length=LONGEST_NAME, required=False)

    def __init__(self, actor: Actor, data: Any = None, base: str = "") -> None:
        super().__init__(data)
        self.actor = actor
        usable = visible_fits(actor).filter(listed=True).exclude(status__in=Fit.STOPPED)
        fits = list(usable.defer("summary", "regions")[:MOST_FITS_OFFERED])
        chosen = str(data.get("base", "")) if data else base
        if chosen.isdecimal() and chosen not in [str(fit.pk) for fit in fits]:
            fits.insert(0, find_fit(actor, chosen))
        self.fields["base"].initial = chosen or (fits[0].pk if fits else actor.study.slug)
        self.fields["base"].choices = [  # type: ignore[attr-defined]
            *((fit.pk, f"{fit} ({fit.model} model, release {fit.release.number})") for fit in fits),
            ("A new fit, with its defaults", [(n, info.title) for n, info in MODELS.items()]),
        ]
        presets = [(name, grid.title) for name, grid in grids.presets().items()]
        self.fields["preset"].choices = [*presets, (OWN_GRID, "Your own grid")]  # type: ignore[attr-defined]

    @property
    def unticked(self) -> set[str]:
        data: Any = self.data
        return set(data.getlist("offered")) - set(data.getlist("analysis"))

    def plan(self) -> SweepPlan:
        """Without the analyses that were unticked."""
        given = self.cleaned_data
        if given["base"] in MODELS:
            base: Any = plan_fit(actor=self.actor, model=given["base"])
        else:
            base = find_fit(self.actor, given["base"])
        is_own = given["preset"] == OWN_GRID
        grid = grids.parse_grid(given["grid"]) if is_own else grids.preset(given["preset"])
        names = [analysis.name for analysis in grid.analyses_for(base.info.name)]
        return plan_sweep(
            actor=self.actor,
            base=base,
            preset=None if is_own else given["preset"],
            grid=grid if is_own else None,
            only=[name for name in names if name not in self.unticked],
        )


class LaterPeriodForm(forms.Form):
    fit = forms.TypedChoiceField(label="Fit of the later period", coerce=int)
    earlier = forms.TypedMultipleChoiceField(
        label="Earlier fits", coerce=int, widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, actor: Actor, data: Any) -> None:
        super().__init__(data or None)
        self.later = [(fit.pk, str(fit)) for fit in later_fits(actor)]
        self.candidates = [
            (fit.pk, f"{fit.study}: fit {fit.pk} ({fit.name or fit.model})")
            for fit in earlier_fits(actor)
        ]
        self.fields["fit"].choices = self.later  # type: ignore[attr-defined]
        self.fields["earlier"].choices = self.candidates  # type: ignore[attr-defined]
