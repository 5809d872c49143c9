"""Documents that people write as TOML or JSON, such as codebooks and grids."""

import json
import tomllib
from typing import Any

from curation.errors import Refusal


def parse_document(text: str, what: str) -> Any:
    is_json = text.lstrip().startswith("{")
    try:
        return json.loads(text) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"The {what} is not valid {'JSON' if is_json else 'TOML'}: {error}") from None


def holds_null_character(json_text: str) -> bool:
    """PostgreSQL cannot store one."""
    return "\\u0000" in json_text.replace("\\\\", "")
