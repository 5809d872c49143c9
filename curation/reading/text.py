"""Cleaning, comparing and protecting the text of cells."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_MISSING = frozenset(
    {"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "unknown", "?", ".", "-", "–"}
)


class Unreadable(ValueError):  # noqa: N818
    """A cell that does not hold what its column should. The message is for the user."""


class Numeral(str):
    """A workbook's number, which has a decimal point whatever its author's language."""


def trimmed(text: str) -> str:
    """Prose without its outer spaces, and with one kind of line break."""
    return text.strip().replace("\r\n", "\n").replace("\r", "\n")


@lru_cache(maxsize=16384)
def one_line(text: str) -> str:
    """A name, date or number, without invisible characters or odd spacing."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


@lru_cache(maxsize=16384)
def key(text: str) -> str:
    """What is left of a name when case, accents, spacing and punctuation do not count."""
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in decomposed if c.isalnum() or _is_vowel_sign(c))


def _is_vowel_sign(character: str) -> bool:
    # Beyond the Latin, Greek and Cyrillic accents, a mark makes a different word.
    return character > "\u036f" and unicodedata.category(character).startswith("M")


def narrowed(text: str) -> str:
    """With ASCII for the full-width digits and signs of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def identifier(text: str) -> str:
    """A heading as the name of a series or covariate; empty if it cannot be one."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    name = re.sub("[^a-z0-9]+", "_", plain).strip("_")
    return name if re.fullmatch("[a-z].{0,59}", name) else ""


def is_missing(text: str) -> bool:
    return one_line(text).lower() in _MISSING


def guarded(text: str) -> str:
    """Text that no spreadsheet runs as a formula. `unguarded` gives the original back."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    line = one_line(text[:200])
    return f"“{line[:57]}…”" if len(line) > 60 else f"“{line}”"
