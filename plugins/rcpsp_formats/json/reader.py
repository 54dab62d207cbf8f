import json as standard_json
import re
from typing import Any

import msgspec

from rcpsp_cli import InputError, Problem, Record
from rcpsp_cli.plugin import Source, reader


def _looks_like_ours(source: Source) -> bool:
    return bool(re.match(r'\s*(\[\s*)?\{\s*("|$)', source.text)) and (
        '"activities"' in source.text or not source.text.rstrip().endswith(("}", "]"))
    )


@reader(_looks_like_ours)
def json(source: Source) -> Problem | list[Record]:
    """The full model as JSON: one problem, or the records that `report --format json` writes."""
    try:
        content = standard_json.loads(source.text, object_pairs_hook=_without_repeats)
        if isinstance(content, dict) and "problem" not in content:
            return msgspec.convert(content, Problem)
        return msgspec.convert(content if isinstance(content, list) else [content], list[Record])
    except standard_json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). "
            "Correct it; the file may be truncated."
        ) from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{error}. docs/file-format.md describes the JSON form.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"the key '{max(keys, key=keys.count)}' stands twice in one object.")
    return members
