"""The manual's examples, and the lines that pages offer for copying."""

import html
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from django.core.management import get_commands, load_command_class

from tests.helpers import ROOT
from tests.hosting.test_serving import post_form

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
OPEN_ACCOUNTS = "from npidb.demo.accounts import open_accounts; print(open_accounts())"


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S
    )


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


@pytest.mark.slow
def test_the_examples_run_against_the_demo(embedded, tmp_path):
    embedded.start_web()
    env = embedded.env | {
        "PATH": f"{Path(sys.executable).parent}:{embedded.env['PATH']}",
        "no_proxy": "127.0.0.1",
    }

    def run(*scripts):
        script = "\n".join(scripts).replace(":8000", f":{embedded.port}")
        result = subprocess.run(
            ["sh", "-ec", script], env=env, cwd=tmp_path, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stderr[-3000:]

    def python(*sources):
        return shlex.join(["python", "-c", "\n".join(sources)])

    # After the server is up, since `serve` closes the demo's accounts as it starts.
    embedded.client("none").get("/healthz")
    offered = {"curl": [], "python": []}
    password = embedded.run("shell", "-v0", "-c", OPEN_ACCOUNTS).strip()
    browser = embedded.client("none")
    post_form(browser, "/accounts/login/", username="demo-analyst", password=password)
    for page in ("releases/1/", "fits/1/downloads/"):
        for language, lines in re.findall(
            r'<pre id="\w+-(curl|python)">(.*?)</pre>',
            browser.get(f"/studies/demo/{page}").text,
            re.S,
        ):
            offered[language].append(html.unescape(lines))
    assert len(offered["curl"]) == len(offered["python"]) == 4

    run(
        *blocks("api.md", "sh"),
        *offered["curl"],
        python(*offered["python"]),
        python(*blocks("api.md", "python")),
    )
    run(*blocks("hosting.md", "sh"))

    assert (tmp_path / "features.csv").read_text().startswith("region,date")
    assert (tmp_path / "restored" / "npidb.sqlite3").exists()
