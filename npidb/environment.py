"""Reading settings from the environment, naming the variable when one is malformed.

No message repeats an address, because it may hold a password.
"""

import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured

T = TypeVar("T")
SHORTEST_SECRET = 50


def setting(name: str, parse: Callable[[str], T], default: T) -> T:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    try:
        return parse(text)
    except ValueError as error:
        raise ImproperlyConfigured(f"{name}: {error}") from None


def boolean(text: str) -> bool:
    if text.lower() not in ("true", "1", "yes", "false", "0", "no"):
        raise ValueError(f"expected true or false, not “{text}”.")
    return text.lower() in ("true", "1", "yes")


def positive_number(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < float("inf"):
            return float(text)
    raise ValueError(f"expected a number above 0, not “{text}”.")


def log_level(text: str) -> str:
    if text.upper() not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        raise ValueError(f"expected debug, info, warning or error, not “{text}”.")
    return text.upper()


def secret(text: str) -> str:
    if len(text) < SHORTEST_SECRET or len(set(text)) < 5:
        raise ValueError(f"expected at least {SHORTEST_SECRET} random characters.")
    return text


def public_address(text: str) -> SplitResult:
    address = _address(text, "https")
    if not address.hostname or address.path.strip("/"):
        raise ValueError("expected an address with no path, such as https://npidb.example.org.")
    return address


def web_address(text: str) -> str:
    return _address(text, "https", "http").geturl()


def database(text: str) -> dict[str, Any]:
    if not _address(text, "postgres", "postgresql", "sqlite").path.strip("/"):
        raise ValueError("the address names no database.")
    return environ.Env.db_url_config(text)


def broker(text: str) -> str:
    _address(text, "redis", "rediss", "sqla+sqlite")
    return text


def mail_server(text: str) -> dict[str, Any]:
    _address(text, "smtp", "smtp+tls", "smtp+ssl")
    return environ.Env.email_url_config(text)


def _address(text: str, *schemes: str) -> SplitResult:
    try:
        address = urlsplit(text)
        address.port  # noqa: B018  Reading the port is what checks it.
    except ValueError:
        raise ValueError("malformed address; percent-encode any password in it.") from None
    if address.scheme not in schemes:
        raise ValueError(f"expected an address that starts with {':// or '.join(schemes)}://.")
    return address


def stored_secret(path: Path) -> str:
    """The secret in this file, made on first use and readable by its owner alone."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(SHORTEST_SECRET))
            draft.flush()
            with suppress(FileExistsError):  # If another process was first, its secret stands.
                os.link(draft.name, path)
    return path.read_text()
