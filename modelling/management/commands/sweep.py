import json
import sys
from argparse import ArgumentParser
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from curation.access import Actor
from curation.commands import NpidbCommand
from curation.errors import Refusal
from modelling.actions.sweeps import cancel_sweep, plan_sweep, start_sweep
from modelling.fits.arguments import add_fit_arguments, plan_from
from modelling.fits.foreground import progress_shown, stopping_with
from modelling.models.sweeps import Sweep
from modelling.sweeps import grids
from modelling.sweeps.cost import cost_of
from modelling.sweeps.reports import plan_report, sweep_report
from modelling.sweeps.results import Results
from modelling.sweeps.running import run_sweep_here
from modelling.sweeps.tables import SUMMARIES, table_of

COLUMNS = {
    "conditions": ["condition", "status", "converged", "divergences", "max_rhat", "min_ess"],
    "stability": [
        *("effect", "base_median", "lowest", "highest"),
        *("small", "moderate", "large", "analysis", "shift"),
    ],
}


class Command(NpidbCommand):
    help = "Refit a model under other conditions, here and now, and print how its effects move."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_fit_arguments(parser)
        source = parser.add_mutually_exclusive_group()
        names = f"{', '.join(grids.presets())}; default: {grids.USUAL_PRESET}"
        source.add_argument("--preset", metavar="NAME", help=names)
        source.add_argument("--grid", type=Path, metavar="FILE", help="your own, as TOML or JSON")
        parser.add_argument(
            "--only", action="append", metavar="ANALYSIS", help="run just this analysis; repeatable"
        )
        parser.add_argument(
            "--dry-run", action="store_true", help="print the conditions and the cost, and stop"
        )

    def handle(self, slug: str, name: str, **options: Any) -> None:
        actor = Actor.command(slug)
        plan = plan_sweep(
            actor=actor,
            base=plan_from(actor, options),
            preset=options["preset"],
            grid=options["grid"] and _read_grid(options["grid"]),
            only=options["only"],
        )
        plan.require_conditions()
        cost = cost_of(actor, plan)
        for condition in plan.skipped:
            self.stderr.write(f"Skipping {condition.name}. {condition.skipped}")
        self.stderr.write(str(cost))
        if options["dry_run"]:
            names = "\n".join(f"{one.analysis}: {one.name}" for one in plan.runnable)
            as_json = json.dumps(plan_report(plan, cost), indent=2)
            self.stdout.write(as_json if options["json"] else names)
            return

        sweep = start_sweep(actor=actor, plan=plan, name=name)
        self.stderr.write(str(sweep))
        cancel = partial(cancel_sweep, actor=actor, sweep=sweep)
        with stopping_with(cancel), progress_shown(sys.stderr) as show:
            run_sweep_here(sweep, self.stderr.write, show)
        self._report(sweep, as_json=options["json"])

    def _report(self, sweep: Sweep, *, as_json: bool) -> None:
        report = sweep_report(sweep)
        self.stdout.write(json.dumps(report, indent=2) if as_json else _in_words(Results(sweep)))
        for condition in report["conditions"]:
            if condition["error"]:
                self.stderr.write(f"{condition['name']} failed. {condition['error']}")
        if report["status"] != Sweep.Status.SUCCEEDED:
            raise Refusal(f"The status of {sweep} is {report['status']}. {sweep.error}".strip())
        for line in (*report["warnings"], *report["notes"]):
            self.stderr.write(line)


def _read_grid(path: Path) -> grids.Grid:
    try:
        return grids.parse_grid(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError) as error:
        raise Refusal(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def _in_words(results: Results) -> str:
    parts = []
    for name in ("conditions", *SUMMARIES):
        table = table_of(results, name).drop(columns=["base_converged", "simulated"])
        if not table.empty:
            title = name.replace("_", " ").capitalize()
            parts.append(f"{title}\n{_aligned(table[COLUMNS.get(name, table.columns)])}")
    return "\n\n".join(parts)


def _aligned(table: pd.DataFrame) -> str:
    shown = table.fillna(float("nan"))
    return shown.to_string(index=False, na_rep="", float_format=lambda number: f"{number:.4g}")
