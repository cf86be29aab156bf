"""A real server, run from the built wheel in a folder of its own."""

import os
import re
import shutil
import subprocess
import sys
import time
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest

PROJECT = Path(__file__).parents[2]


@dataclass
class Installation:
    folder: Path
    home: Path
    settings: dict = field(default_factory=dict)

    def start(self, *args, **options):
        environment = {
            **os.environ,
            "PYTHONPATH": str(self.folder / "wheel"),
            "WALLCAST_HOME": str(self.home),
            "DATABASE_URL": "",
            # It is compiled once, as pip would have it.
            "PYTHONDONTWRITEBYTECODE": "",
            **self.settings,
        }
        command = [sys.executable, "-m", "wallcast", *map(str, args)]
        return subprocess.Popen(
            command, cwd=self.folder, env=environment, text=True, stdout=subprocess.PIPE, **options
        )

    def run(self, *args):
        process = self.start(*args, stderr=subprocess.PIPE)
        out, errors = process.communicate(timeout=300)
        return process.returncode, out, errors

    @contextmanager
    def serving(self, *args):
        """The server is killed at the end, with no chance to tidy up."""
        with self.start("serve", *args, "--port", 0) as process:
            try:
                printed = ""
                while "http://" not in printed:
                    line = process.stdout.readline()
                    assert line, f"The server stopped after printing: {printed}"
                    printed += line
                password = re.search(r"Password: (\S+)", printed)
                yield Server(
                    re.search(r"http://127\.0\.0\.1:\d+", printed)[0], password and password[1]
                )
            finally:
                process.kill()


@dataclass
class Server:
    url: str
    password: str


@pytest.fixture(scope="session")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installation")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=PROJECT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "wheel")
    return Installation(folder, folder / "home")


@pytest.fixture(scope="module")
def server(installation):
    with installation.serving("--demo") as server:
        yield server


@pytest.fixture
def page(server):
    """Return a Chromium page that has logged in, and check that it met no error."""
    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    assert chromium, "Chromium is not on PATH"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(120_000)
        faults = []
        page.on("response", lambda sent: sent.status >= 400 and faults.append(sent.url))
        page.on("request", lambda got: got.url.startswith(server.url) or faults.append(got.url))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.goto(server.url)
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(server.password)
        page.get_by_role("button", name="Log in").click()
        yield page
    assert faults == []


def until(condition, seconds=180):
    """Wait for something that another process does."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It did not happen"
        time.sleep(0.02)


def invented_files(segments):
    """Return a line list in circuits of five, and its readings."""
    random = np.random.default_rng(8)
    head = "segment,circuit,in_service,nps,schedule,yield_mpa,tensile_mpa,allowable_mpa,fluid,phase"
    lines = [f"{head},pressure_kpag,temp_c,length_m,thinning"]
    readings = ["segment,cml,date,thickness_mm"]
    for n, rate in enumerate(random.uniform(0, 0.15, segments)):
        lines.append(
            f"P-{n},C{n // 5},2000-01-01,8,40,240,414,138,C6-C8,liquid,1500,130,30,general"
        )
        readings += [
            f"P-{n},{cml},{2000 + age}-01-01,{8.2 - rate * age + random.normal(0, 0.05):.2f}"
            for cml in range(4)
            for age in range(4, 25, 4)
        ]
    return "\n".join(lines), "\n".join(readings)
