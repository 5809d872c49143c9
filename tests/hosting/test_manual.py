"""The manual's examples, and the lines that pages offer for copying."""

import html
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import get_commands, load_command_class

from modelling.inference.process import ONE_THREAD_PER_CHAIN
from tests.helpers import ROOT
from tests.hosting.installations import Installation
from tests.hosting.manual import BLOCKS, BLOCKS_NOT_RUN, COMMANDS_NOT_RUN, PAGES, blocks_to_run
from tests.hosting.test_serving import post_form

OPEN_ACCOUNTS = "from npidb.demo.accounts import open_accounts; print(open_accounts())"
# A few draws do not repay the time spent optimising their code.
QUICK_COMPILING = {
    "JAX_DISABLE_MOST_OPTIMIZATIONS": "true",
    "JAX_ENABLE_COMPILATION_CACHE": "false",  # Other tests share it.
    "XLA_FLAGS": "--xla_cpu_use_fusion_emitters=false --xla_cpu_parallel_codegen_split_count=1",
}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_command_and_option_in_the_manual_exists(page):
    for name, rest in re.findall(
        r"(?:^|`|/bin/)npidb ([a-z_]+)( [^`\n]*)?(?=`|$)", _code_in(page), re.M
    ):
        parser = load_command_class(get_commands()[name], name).create_parser("npidb", name)
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", rest)) <= set(
            parser._option_string_actions
        ), name


def _code_in(page):
    return "\n".join(re.findall(r"^```.*?^```|`[^`\n]+`", page.read_text(), re.M | re.S))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_manual_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_to_a_section_leads_to_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)\)", page.read_text()):
        headings = re.findall(r"^#+ (.*)", (page.parent / (file or page.name)).read_text(), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_every_exception_is_of_something_in_the_manual():
    beginnings = [(BLOCKS_NOT_RUN, [block.text for block in BLOCKS])]
    beginnings += [(COMMANDS_NOT_RUN, [line for block in BLOCKS for line in block.commands])]
    for exceptions, texts in beginnings:
        assert [one for one in exceptions if not any(t.startswith(one) for t in texts)] == []


def run(installation, folder, *scripts, **variables):
    """As a reader would in a shell, with this installation's port for the usual one."""
    env = installation.env | variables
    env |= {
        "PATH": f"{Path(sys.executable).parent}:{env['PATH']}",
        "PYTHONPATH": str(ROOT),
        "no_proxy": "127.0.0.1",
    }
    script = "\n".join(scripts).replace(":8000", f":{installation.port}")
    result = subprocess.run(
        ["sh", "-ec", script], env=env, cwd=folder, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr[-3000:]


def follow(installation, folder, setting):
    command = f"python -m tests.hosting.follow_manual {setting}"
    run(installation, folder, command, **ONE_THREAD_PER_CHAIN, **QUICK_COMPILING)


def python(*sources):
    return shlex.join(["python", "-c", "\n".join(sources)])


def serve_and_copy_lines(installation):
    """What the pages of a release and of a fit offer, by language."""
    installation.start_web()
    browser = installation.client("none")
    # After the server is up, since `serve` closes the demo's accounts as it starts.
    browser.get("/healthz")
    password = installation.run("shell", "-v0", "-c", OPEN_ACCOUNTS).strip()
    post_form(browser, "/accounts/login/", username="demo-analyst", password=password)
    offered = {"curl": [], "python": [], "r": []}
    for page in ("releases/1/", "fits/1/downloads/"):
        text = browser.get(f"/studies/demo/{page}").text
        for language, lines in re.findall(r'<pre id="\w+-(curl|python|r)">(.*?)</pre>', text, re.S):
            offered[language].append(html.unescape(lines))
    assert [len(examples) for examples in offered.values()] == [4, 4, 4]
    return offered


@pytest.mark.slow
def test_the_examples_that_need_a_server_run_against_the_demo(embedded, tmp_path):
    offered, blocks = serve_and_copy_lines(embedded), blocks_to_run("server")

    run(
        embedded,
        tmp_path,
        *(line for block in blocks for line in block.commands_to_run),
        *offered["curl"],
        python(*offered["python"]),
        python(*(block.text for block in blocks if block.language == "python")),
    )

    assert (tmp_path / "features.csv").read_text().startswith("region,date")
    assert (tmp_path / "restored" / "npidb.sqlite3").exists()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_pages_r_lines_run_against_the_demo(embedded, tmp_path):
    features, draws, summary, posterior = serve_and_copy_lines(embedded)["r"]
    download, opening = posterior.rsplit("\n", 1)
    script = [
        features,
        'stopifnot(is.character(table$region), "curfew" %in% names(table))',
        draws,
        "stopifnot(is.numeric(table$curfew))",
        summary,
        'stopifnot("curfew" %in% result$effects$name)',
        download,
        f'if (requireNamespace("ncdf4", quietly = TRUE)) {opening}',
    ]
    (tmp_path / "lines.R").write_text("\n".join(script))

    token = embedded.run("token", "ada", "--study", "demo").strip()
    run(embedded, tmp_path, "Rscript lines.R", NPIDB_TOKEN=token)

    assert (tmp_path / "posterior.nc").read_bytes().startswith(b"\x89HDF")


@pytest.mark.slow
def test_the_other_examples_run_on_the_demo(embedded, tmp_path):
    follow(embedded, tmp_path, "demo")

    assert json.loads((tmp_path / "fit.json").read_text())["status"] == "succeeded"
    assert "curfew" in (tmp_path / "results" / "draws.csv").read_text()
    assert "meeting_less" in (tmp_path / "late_schools.csv").read_text()


@pytest.mark.slow
def test_the_examples_on_published_studies_run_on_their_files(reference_data, spawn, tmp_path):
    (tmp_path / "FOLDER").symlink_to(reference_data / "data")

    follow(Installation(spawn, tmp_path / "home"), tmp_path, "published")

    assert len((tmp_path / "features.csv").read_text().splitlines()) == 1 + 114 * 175
