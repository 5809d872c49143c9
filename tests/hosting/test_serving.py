"""`npidb serve` and `npidb demo`, from the checkout and as installed."""

import json
import re
import signal
import site
import subprocess
import sys
import time
import venv

import httpx
import psutil
import pytest

from tests.fixtures.processes import NPIDB, fresh_environment, run_npidb
from tests.helpers import ROOT, wait_for


def start(spawn, command, **options):
    """The server's process, what it printed, and a browser for it."""
    process = spawn([*command, "--port", "0"], stdout=subprocess.PIPE, text=True, **options)
    printed = ""
    while "Ctrl-C" not in printed:
        printed += (line := process.stdout.readline())
        assert line, printed
    address = re.search(r"http://[\d.:]+", printed).group()
    return (
        process,
        printed,
        httpx.Client(base_url=address, follow_redirects=True, trust_env=False, timeout=120),
    )


def post_form(browser, address, **fields):
    browser.get(address)
    return browser.post(
        address, data=fields | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
    )


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_new_install_serves_on_loopback_and_stops_whole(spawn, tmp_path, stop):
    process, printed, browser = start(spawn, [*NPIDB, "serve"], env=fresh_environment(tmp_path))
    link = re.search(r"first account at (\S+)", printed)[1]
    assert 'name="username"' in browser.get(link).text
    server = psutil.Process(process.pid)
    assert {c.laddr.ip for c in server.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
    workers = wait_for(lambda: len(children := server.children(recursive=True)) == 2 and children)

    process.send_signal(stop)

    assert process.wait() == (0 if stop == signal.SIGINT else -stop)
    wait_for(lambda: all(map(is_gone, workers)))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs_the_demo(spawn, tmp_path, source):
    # A new environment that borrows this one's libraries, but not its link to the checkout.
    venv.create(tmp_path / "venv")
    (libraries,) = tmp_path.glob("venv/lib/*/site-packages")
    (libraries / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    env = fresh_environment(tmp_path / "home")
    env.pop("PYTHONPATH", None)

    def pip(*arguments):
        command = [
            tmp_path / "venv/bin/python",
            "-m",
            "pip",
            *arguments,
            "--no-deps",
            "--no-build-isolation",
        ]
        subprocess.run([*command, "--quiet"], check=True, env=env, cwd=tmp_path)

    if source == "wheel":
        pip("wheel", ROOT)
    pip("install", "--ignore-installed", next(tmp_path.glob("*.whl"), f"git+file://{ROOT}"))
    assert (libraries / "npidb/templates/base.html").exists()

    process, printed, browser = start(
        spawn, [tmp_path / "venv/bin/npidb", "demo"], env=env, cwd=tmp_path
    )
    username, password = re.search(r"(demo-manager) +(\w+)", printed).groups()
    post_form(browser, "/accounts/login/", username=username, password=password)
    page = browser.get("/studies/demo/").text
    assert "Simulated data" in page
    for asset in re.findall(r'"(/static/[^"]+)"', page):
        assert browser.get(asset).status_code == 200, asset
    assert "<svg" in browser.get("/studies/demo/regions/4/").text
    assert "<svg" in browser.get("/studies/demo/fits/priors/sharma.svg").text
    if source == "wheel":
        forest_plot = "/studies/demo/fits/1/figures/effects.svg"
        wait_for(lambda: time.sleep(1) or browser.get(forest_plot).is_success, seconds=600)
    started = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    wait_for(lambda: all(map(is_gone, started)))


def test_neither_the_front_page_nor_the_web_process_imports_jax_or_arviz(tmp_path):
    script = (
        "import json, sys, npidb.wsgi, npidb.urls, npidb.cli; npidb.cli.overview();"
        "print(json.dumps(sorted({name.partition('.')[0] for name in sys.modules})))"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", script], env=fresh_environment(tmp_path), cwd=ROOT
    )
    imported = set(json.loads(output))
    assert "modelling" in imported
    assert imported.isdisjoint({"jax", "numpyro", "arviz"})


def test_an_unknown_study_gets_one_line_in_an_empty_home(tmp_path):
    result = run_npidb("export", "nope", "daily", env=fresh_environment(tmp_path / "new"))
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.splitlines() == ["CommandError: There is no study “nope”."]
