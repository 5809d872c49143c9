import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from curation.access import Actor
from curation.commands import NpidbCommand
from curation.loaders import third_wave
from modelling.fits.arguments import add_sampler_arguments, sampler_from
from modelling.fits.foreground import finished_fit
from modelling.inference.models.later_period.info import LATER_PERIOD
from modelling.reproduction.analyses import Analysis
from modelling.reproduction.running import chosen_analyses, plans_for
from modelling.sweeps.later_period import (
    LaterPeriodTest,
    find_earlier_fits,
    later_period_test,
    require_comparable,
)

THIRD_WAVE = Analysis(
    title="Steps in R in the third wave",
    study=third_wave.STUDY.slug,
    model=LATER_PERIOD.name,
    recipe="derived_later_period",
    published={},
)
# Sharma et al.'s mean over-estimates in points, by the study that the effects came from.
PUBLISHED = {"brauner": 18, "sharma": 2}


class Command(NpidbCommand):
    help = "Test whether the effects of earlier fits carry to Europe's third wave."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", metavar="FOLDER", type=Path, help="holds the papers' files")
        parser.add_argument(
            "--earlier",
            action="append",
            type=int,
            metavar="FIT",
            help="a finished fit's id; repeatable; default: fit the studies brauner and sharma",
        )
        add_sampler_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print the results as JSON")

    def handle(self, *, folder: Path, earlier: list[int] | None, **options: Any) -> None:
        analyses = [THIRD_WAVE, *([] if earlier else chosen_analyses(list(PUBLISHED)))]
        plans = plans_for(analyses, folder, sampler_from(options))
        given = find_earlier_fits(Actor.command(THIRD_WAVE.study), earlier or ())
        if given:
            require_comparable(given)
        later, *fitted = (
            finished_fit(plan, analysis.title, self.stderr.write)
            for analysis, plan in zip(analyses, plans, strict=True)
        )
        test = later_period_test(later, given or fitted)
        as_json = json.dumps(test.report(), indent=2)
        self.stdout.write(as_json if options["json"] else _in_words(test))
        for warning in test.warnings:
            self.stderr.write(warning)


def _in_words(test: LaterPeriodTest) -> str:
    lines = []
    for prediction in test.predictions:
        events, slug = prediction.comparison.events, prediction.earlier.study.slug
        width = max(len(event.event) for event in events)
        lines += [
            f"Effects from {prediction.label}: per cent change in R, reversed for liftings",
            f"{'':{width}}  predicted  observed",
            *(
                f"{e.event:{width}}  {e.predicted.median:z9.1f}  {e.observed.median:z8.1f}"
                for e in events
            ),
            f"Mean over-estimate: {prediction.comparison.mean_overestimate:z.1f} points"
            + (f" (published: {PUBLISHED[slug]})\n" if slug in PUBLISHED else "\n"),
        ]
    return "\n".join(lines)
