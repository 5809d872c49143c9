import io
import json

import pytest
from django.core.management import CommandError, call_command

from curation.access import Actor
from curation.models import Entry, Study
from tests.fixtures.processes import fresh_environment, run_npidb
from tests.importing import exported

WINDOW = ("--start", "2020-09-01", "--end", "2020-11-30")


@pytest.fixture
def npidb(db, tmp_path):
    """Run a command and return its output. An argument with a line break stands for a file."""

    def run(*arguments):
        for position, text in enumerate(arguments):
            (tmp_path / f"{position}.csv").write_text(text)
        given = [
            tmp_path / f"{i}.csv" if "\n" in text else text for i, text in enumerate(arguments)
        ]
        out = io.StringIO()
        call_command(*given, stdout=out, stderr=io.StringIO())
        return out.getvalue()

    return run


def test_a_study_is_made_and_filled_from_files(npidb):
    npidb(
        "create_study", "s", "--codebook", "sharma", *WINDOW, "--regions", "code,name\nNA,Namibia\n"
    )
    sheet = "region,npi,start,end\nNamibia,curfew,1/10/20,3/10/20\n01001,curfew,2/10/20,\n"
    flags = ("--dates", "dmy", "--end-exclusive", "--create-regions")
    assert "2 added" in npidb("import_entries", "s", sheet, *flags)
    assert "NA,curfew,2020-10-01,2020-10-02,1," in exported(Actor.command("s"), "entries")
    totals = 'where,when,"cases, all"\n01001,2020-09-01,5\n01001,2020-09-02,9\n'
    mapping = "region=where,date=when,cases=cases, all"
    npidb("import_counts", "s", totals, "--cumulative", "--map", mapping)
    assert "01001,2020-09-02,4,\n" in exported(Actor.command("s"), "counts")


def test_a_dry_run_reports_and_stores_nothing(npidb, study):
    sheet = "region,npi,start,end\nA,curfew,2020-10-05,\n"
    assert json.loads(npidb("import_entries", "autumn", sheet, "--dry-run", "--json"))["added"] == 1
    with pytest.raises(CommandError, match="row 2, column C"):
        npidb("import_entries", "autumn", sheet.replace("-05", "-32"), "--dry-run")
    assert not Entry.objects.exists()


def test_a_codebook_can_be_a_file(npidb):
    npidb("create_study", "s", "--codebook", '[[definitions]]\ncode = "a"\nname = "A"', *WINDOW)
    assert list(Study.objects.get().codebook().by_code) == ["a"]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("--codebook", "sharm", *WINDOW), "no codebook “sharm”"),
        (("--codebook", "mine.toml", *WINDOW), "mine.toml cannot be read"),
        (("--codebook", "sharma", "--start", "1/2/20", "--end", "2020-11-30"), "--start"),
        (("--codebook", "sharma", "--start", "2020-12-01", "--end", "2020-11-30"), "ends before"),
        (("--codebook", "sharma", *WINDOW, "--regions", "code,name,population\nA,A,x\n"), "row 2"),
    ],
)
def test_a_study_that_cannot_be_made_leaves_nothing_behind(npidb, arguments, reason):
    with pytest.raises(CommandError, match=reason) as refusal:
        npidb("create_study", "s", *arguments)
    assert "\n" not in str(refusal.value)
    assert not Study.objects.exists()


@pytest.mark.slow
def test_a_refusal_in_an_empty_data_folder_is_one_line_on_standard_error(tmp_path):
    done = run_npidb("import_entries", "absent", "x.csv", env=fresh_environment(tmp_path))
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.splitlines() == ["CommandError: There is no study “absent”."]
