"""Follows the manual's blocks for one setting, in the current folder and NPIDB_HOME.

    python -m tests.hosting.follow_manual demo|published

Starting and compiling would take most of the time, so the commands and their fits share this one
process, and every fit takes a few short draws whatever it was asked for.
"""

import gc
import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import django

from modelling.inference import fitting
from modelling.inference.job import FitJob
from npidb import cli
from tests.hosting.manual import DATA_LANGUAGES, blocks_to_run

FEW_DRAWS = {"chains": 1, "warmup": 10, "draws": 10, "tree_depth": 1}
# Options added to commands that begin like this.
SHORTER_SWEEPS = {
    "npidb sweep demo --model sharma --preset": ["--only", "R0 prior"],
    "npidb sweep sharma": ["--dry-run"],
}
# Placeholders for a fit's id, and the study whose first fit they stand for.
EARLIER_FITS = {"FIRST_WAVE_FIT": "brauner", "SECOND_WAVE_FIT": "sharma"}
NPIDB_COMMAND = re.compile(r"(?:\.venv/bin/)?(npidb [^>#|&;$]*)(?:> (\S+))? *(?:#.*)?")


def follow(blocks):
    namespaces, done = {}, set()
    for block in blocks:
        print(f"Following {block}", file=sys.stderr, flush=True)
        if block.language == "python":
            exec(compile(block.text, str(block), "exec"), namespaces.setdefault(block.page, {}))
        elif block.file:
            assert any(block.file in other.text for other in blocks), "No example reads this file."
            Path(block.file).write_text(block.text)
        elif block.language in DATA_LANGUAGES:
            read_document(block)
        for line in block.commands_to_run:
            if (step := step_of(line)) not in done:
                done.add(step)
                run(line)


def step_of(line):
    """Pages repeat each other's first steps, and a study can be loaded only once."""
    line = line.removeprefix(".venv/bin/")
    return " ".join(line.split()[:3]) if line.startswith("npidb load_study") else line


def read_document(block):
    """Data that no command takes as a file."""
    from api.errors import Error
    from curation.access import Actor
    from modelling.actions.recipes import create_recipe

    document = json.loads(block.text)
    if block.page == "api.md":
        assert Error(**document).model_dump(mode="json", exclude_none=True) == document
    elif block.page == "recipes.md":
        create_recipe(actor=Actor.command("demo"), document=document)
    else:
        raise AssertionError("Name a file for these data, and give a command that reads it.")


def run(line):
    print(f"$ {line}", file=sys.stderr, flush=True)
    if line.startswith("git clone "):
        Path(line.rpartition("/")[2]).symlink_to("FOLDER")
    elif found := NPIDB_COMMAND.fullmatch(line):
        with Path(found[2] or os.devnull).open("w") as output, redirect_stdout(output):
            run_npidb(found[1])
    else:
        subprocess.run(["sh", "-ec", line], check=True)


def run_npidb(command):
    from modelling.models.fits import Fit

    words = shlex.split(command)
    for place, word in enumerate(words):
        if study := EARLIER_FITS.get(word):
            fits = Fit.objects.filter(release__study__slug=study, model=study)
            words[place] = str(fits.earliest("pk").pk)
    for beginning, options in SHORTER_SWEEPS.items():
        if command.startswith(beginning) and "--dry-run" not in words:
            words += options
    with patch("sys.argv", words):
        cli.main()


def short_fit(job, *arguments, whole_fit=fitting.fit):
    return whole_fit(replace(job, sampler=job.sampler.changed(FEW_DRAWS)), *arguments)


def sample_here(folder, on_progress, stop):
    short_fit(FitJob.read(folder), on_progress).write(folder)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "npidb.settings"
    django.setup()
    gc.set_threshold(500_000)  # Loading and tracing make millions of objects that live on.
    with (
        patch("modelling.inference.fitting.fit", short_fit),
        patch("modelling.inference.predictive.FEWEST_REPLICATES", FEW_DRAWS["draws"]),
        patch("modelling.fits.execution.run_sampler", sample_here),
    ):
        run("npidb migrate")
        follow(blocks_to_run(sys.argv[1]))
