"""Model files: TOML or JSON."""

import json
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from ..errors import InputError, check_keys, located
from .beamdyn import read_beamdyn
from .files import decoded, read_bytes
from .history import read_history
from .line_mesh import frame_from_mesh


def read_tables(path: Path) -> tuple[dict[str, Any], tuple[Path, ...]]:
    """The tables of a model file, with mesh and blade files as members, and the files read."""
    data, suffix = read_bytes(path), path.suffix.lower()
    if suffix not in _PARSERS:
        raise InputError(f"a model file ends in {' or '.join(_PARSERS)}")
    text = decoded(data)
    try:
        tables = _PARSERS[suffix](text)
    except RecursionError:
        raise InputError("its tables or lists are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"not valid {suffix[1:].upper()}: {error}") from None
    if not isinstance(tables, dict):
        raise InputError("a model file holds one table of tables, such as sections and nodes")
    if not tables.keys() - {"format"}:
        raise InputError("the file holds no tables; a model needs at least sections")
    files = [path]
    if "analyses" in tables:
        tables["analyses"] = _with_histories(tables["analyses"], path.parent, files, inside=False)
    return _with_meshes(tables, path.parent, files), tuple(files)


def _with_histories(value: Any, folder: Path, files: list[Path], *, inside: bool) -> Any:
    """Within any key `history`, a name or {file, column} becomes the rows of that file."""
    if inside and (isinstance(value, str) or (isinstance(value, dict) and "file" in value)):
        check_keys(keys := {"file": value} if isinstance(value, str) else value, ("file", "column"))
        files.append(folder / str(keys["file"]))
        return read_history(files[-1], keys.get("column")).tolist()
    if isinstance(value, dict):
        return {
            key: _with_histories(own, folder, files, inside=inside or key == "history")
            for key, own in value.items()
        }
    if isinstance(value, list) and not inside:
        return [_with_histories(own, folder, files, inside=False) for own in value]
    return value


def _with_meshes(tables: dict[str, Any], folder: Path, files: list[Path]) -> dict[str, Any]:
    entries, nodes = tables.get("members"), tables.get("nodes", {})
    if not isinstance(entries, list) or not isinstance(nodes, dict):
        return tables
    members = []
    for number, entry in enumerate(entries):
        if isinstance(entry, dict) and "file" in entry:
            files.append(folder / str(entry["file"]))
            with located(f"members[{number}]"):
                keys = {key: value for key, value in entry.items() if key != "file"}
                read = frame_from_mesh(files[-1], **keys)
                for name, point in read["nodes"].items():
                    if nodes.setdefault(name, point) != point:
                        raise InputError(f"the mesh's node {name!r} is already defined elsewhere")
            members += read["members"]
        elif isinstance(entry, dict) and "beamdyn" in entry:
            files.append(folder / str((keys := dict(entry)).pop("beamdyn")))
            with located(f"members[{number}]"):
                blade = read_beamdyn(files[-1], keys.pop("trailing_edge", "+z"))
            members.append(keys | {"section": blade.sections, "shares": blade.shares})
        else:
            members.append(entry)
    return tables | {"nodes": nodes, "members": members}


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(table := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the key {key!r} appears twice in one table")
    return table


_PARSERS = {
    ".toml": tomllib.loads,
    ".json": lambda text: json.loads(text, object_pairs_hook=_no_repeats),
}
