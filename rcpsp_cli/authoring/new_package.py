"""Writes a plugin package to start from."""

import re
from pathlib import Path

from rcpsp_cli.messages import InputError

_FILES = {
    "pyproject.toml": """\
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "{name}"
version = "0.1.0"
dependencies = ["rcpsp-cli"]

[project.entry-points.rcpsp]
{module} = "{module}"
""",
    "{module}/__init__.py": """\
from rcpsp_cli.plugin import hookimpl


@hookimpl
def rcpsp_mutations() -> dict[str, str]:
    return {{"{name}": "{module}.mutations:mutate"}}
""",
    "{module}/mutations.py": """\
from rcpsp_cli.toolkit import Search, one_at_a_time, predecessors


@one_at_a_time
def mutate(search: Search, order: list[int]) -> list[int]:
    \"""Let a random activity pass the one before it, unless that is its predecessor.\"""
    position = int(search.rng.integers(len(order)))
    if position and order[position - 1] not in predecessors(search.instance, order[position]):
        order.insert(position - 1, order.pop(position))
    return order
""",
    "tests/test_plugin.py": """\
from rcpsp_cli.testing import plugin_faults


def test_every_component_on_problems_of_every_kind():
    assert plugin_faults("{name}") == []
""",
}


def write_package(name: str) -> Path:
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise InputError(f"'{name}' is no name for a package. Write one like rcpsp-mine.")
    folder, words = Path(name), {"name": name, "module": name.replace("-", "_")}
    try:
        folder.mkdir()
        for path, text in _FILES.items():
            (file := folder / path.format(**words)).parent.mkdir(exist_ok=True)
            file.write_text(text.format(**words), "utf-8")
    except OSError as error:
        raise InputError(f"{name}: cannot make this folder: {error.strerror}.") from None
    return folder
