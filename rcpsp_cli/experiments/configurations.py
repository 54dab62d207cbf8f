"""Named settings in TOML."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from rcpsp_cli.inputs.sources import read_file
from rcpsp_cli.inputs.text import decode
from rcpsp_cli.messages import InputError, listing, located, suggest
from rcpsp_cli.running.settings import Settings

_BUDGETS = ("schedules", "time_limit", "generations")


def read_configurations(path: str | os.PathLike[str]) -> dict[str, Settings]:
    """Each table is a configuration. Keys above the first table hold for all of them."""
    with located(str(path)):
        try:
            content = tomllib.loads(decode(read_file(Path(path)), None)[0])
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"this is not valid TOML: {error}.") from None
        tables = {k: v for k, v in content.items() if isinstance(v, dict) and k != "parameters"}
        common = {key: value for key, value in content.items() if key not in tables}
        return {
            name: _settings(name, common, own)
            for name, own in (tables or {Path(path).stem: {}}).items()
        }


def read_configuration(reference: str | os.PathLike[str]) -> Settings:
    """FILE, or FILE:NAME where the file has several."""
    path, name = os.fspath(reference), ""
    if not os.path.exists(path) and ":" in path:
        path, name = path.rsplit(":", 1)
    known = read_configurations(path)
    if not name and len(known) > 1:
        raise InputError(
            f"{path} holds {listing(known)}. Choose one, as in {path}:{next(iter(known))}."
        )
    if name and name not in known:
        raise InputError(f"{path}: there is no configuration '{name}'. {suggest(name, known)}")
    return known[name or next(iter(known))]


def _settings(name: str, common: dict[str, Any], own: dict[str, Any]) -> Settings:
    fields = {key.replace("-", "_"): value for key, value in (common | own).items()}
    if unknown := [key for key in fields if key not in Settings.__struct_fields__]:
        remedy = suggest(unknown[0], Settings.__struct_fields__)
        raise InputError(f"[{name}] has the unknown key '{unknown[0]}'. {remedy}")
    if isinstance(fields.get("operators"), list):
        fields["operators"] = ",".join(map(str, fields["operators"]))
    if isinstance(fields.get("parameters"), dict):
        fields["parameters"] = _dotted(common.get("parameters", {})) | _dotted(fields["parameters"])
    try:
        return msgspec.convert(fields, Settings)
    except msgspec.ValidationError as error:
        raise InputError(f"[{name}]: {error}") from None


def _dotted(table: dict[str, Any]) -> dict[str, Any]:
    """TOML reads vins.rate as a table within a table."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        flat |= (
            {f"{key}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {key: value}
        )
    return flat


def overridden(settings: Settings, **given: Any) -> Settings:
    """What is given wins. Any given budget replaces all; operators and parameters add up."""
    changes = {name: value for name, value in given.items() if value is not None}
    if any(budget in changes for budget in _BUDGETS):
        changes = dict.fromkeys(_BUDGETS) | changes
    changes["algorithm"] = changes.get("algorithm") or settings.algorithm
    changes["operators"] = ",".join(filter(None, [settings.operators, changes.get("operators")]))
    changes["parameters"] = settings.parameters | dict(changes.get("parameters", {}))
    return Settings(**msgspec.structs.asdict(settings) | changes)


def to_toml(configurations: Mapping[str, Settings]) -> bytes:
    tables = {
        name: {key: value for key, value in msgspec.structs.asdict(own).items() if value}
        for name, own in configurations.items()
    }
    return msgspec.toml.encode(tables)
