"""The fenced blocks of the README and the manual, and which of them no test runs."""

import re
from typing import NamedTuple

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
DATA_LANGUAGES = ("csv", "json", "toml")

# By how the block begins.
BLOCKS_NOT_RUN = {
    "collect ──>": "a diagram",
    "M[j,t] =": "formulas",
    "R[c,t] ": "formulas",
    "η[r] ": "formulas",
    "NPIDB_URL=https://npidb.example.org": "Docker's .env file, with its secrets left blank",
}
# By how the line begins.
COMMANDS_NOT_RUN = {
    "make ": "it installs from the network, and then serves for good or runs these tests",
    "docker compose ": "there is no Docker; test_compose.py runs the services natively",
    "python -m benchmarks.": "a benchmark takes minutes of an idle machine",
    "npidb reproduce ": "eight fits of four studies; test_reproduce.py runs it",
}


class Block(NamedTuple):
    """`file` is the name under which the paragraph before a block of data says to save it."""

    page: str
    line: int
    language: str
    text: str
    file: str | None

    def __str__(self):
        return f"{self.page}:{self.line}"

    @property
    def commands(self):
        """Whatever is neither Python nor data is taken for commands."""
        if self.language in ("python", *DATA_LANGUAGES):
            return []
        return [line for line in self.text.replace("\\\n", "").splitlines() if line.strip()]

    @property
    def commands_to_run(self):
        return [line for line in self.commands if not line.startswith(tuple(COMMANDS_NOT_RUN))]

    @property
    def setting(self):
        """What it needs: a running `server`, the `published` studies' files, or the `demo`."""
        if self.page in ("api.md", "hosting.md") and self.language not in DATA_LANGUAGES:
            return "server"
        return "published" if re.search(r"\bFOLDER\b|git clone", self.text) else "demo"


def blocks_in(page):
    text = page.read_text()
    for found in re.finditer(r"^( *)(```+|~~~+) *(\w*).*\n((?s:.*?))^\1\2", text, re.M):
        indent, _, language, body = found.groups()
        before = text[: found.start()]
        files = re.findall(rf"`([\w-]+\.{language})`", before.rstrip().rpartition("\n\n")[2])
        yield Block(
            page=page.name,
            line=before.count("\n") + 1,
            language=language,
            text=re.sub(rf"(?m)^{indent}", "", body),
            file=files[-1] if files else None,
        )


BLOCKS = [block for page in PAGES for block in blocks_in(page)]


def blocks_to_run(setting):
    return [
        block
        for block in BLOCKS
        if block.setting == setting and not block.text.startswith(tuple(BLOCKS_NOT_RUN))
    ]
