"""Grants for the library: the path of a file, or dictionaries written out as a grant file or a schedule."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Mapping, Sequence
from typing import Any, Union

import numpy as np

Grants = Union[str, "os.PathLike[str]", Mapping[str, Any], Sequence[Mapping[str, Any]]]

_SLOT_DEFAULTS = {"version": 1, "subcarrier_spacing": 30, "slot": 0, "slot_step": 0}


def as_inputs(grants: Grants | None) -> dict[str, Any]:
    if grants is None or isinstance(grants, (str, os.PathLike)):
        return {"pusch": None if grants is None else os.fsdecode(grants)}
    slot = dict(grants) if isinstance(grants, Mapping) and "grant" in grants else {"grant": grants}
    tables = slot.pop("grant")
    tables = [tables] if isinstance(tables, Mapping) else tables
    if not isinstance(tables, Sequence) or not tables or not all(isinstance(table, Mapping) for table in tables):
        raise ValueError("The grants are neither a path nor a list of dictionaries. Give one of those.")

    for key, default in _SLOT_DEFAULTS.items():
        values = {_spell(table[key]): table[key] for table in (slot, *tables) if key in table}
        if len(values) > 1:
            raise ValueError(f"The grants differ in '{key}', which belongs to the whole slot. Give one value.")
        slot[key] = next(iter(values.values()), default)
    own = [{key: value for key, value in table.items() if key not in _SLOT_DEFAULTS} for table in tables]

    # With a grant on each of the first lines, a message's line number tells the grant.
    lines = ["grant = [" + ",\n".join(map(_spell, own)) + "]", *(_pair(*pair) for pair in slot.items())]
    return {"pusch_text": "\n".join(lines)}


def is_schedule(grants: Grants) -> bool:
    """Dictionaries that say in which block they are sent."""
    return isinstance(grants, Sequence) and any(isinstance(row, Mapping) and "block" in row for row in grants)


def schedule_inputs(rows: Any, subcarrier_spacing: int | None) -> dict[str, Any]:
    """With a row on each line after the header, a message's line number tells the row."""
    if not all(isinstance(row, Mapping) for row in rows):
        raise ValueError("A row of the schedule is no dictionary. Give one for each transmission.")
    if subcarrier_spacing is None and not any(_cell(row.get("subcarrier_spacing")) for row in rows):
        rows = [{**row, "subcarrier_spacing": _SLOT_DEFAULTS["subcarrier_spacing"]} for row in rows]
    keys = list({key: None for row in rows for key in row})
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(map(_cell, keys))
    table.writerows([_cell(row.get(key)) for key in keys] for row in rows)
    return {"schedule_text": text.getvalue()}


def _cell(value: Any) -> str:
    """A data frame has NaN in its empty cells, and so floats in its columns of integers."""
    if isinstance(value, (np.ndarray, np.generic)):
        return _cell(value.tolist())
    if isinstance(value, (list, tuple, range)):
        return " ".join(map(_cell, value))
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return json.dumps(value) if isinstance(value, bool) else " ".join(str(value).split())


def _pair(key: object, value: object) -> str:
    return f"{json.dumps(str(key))} = {_spell(value)}"


def _spell(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pair(key, item) for key, item in value.items() if item is not None) + "}"
    if isinstance(value, (np.ndarray, np.generic)):
        return _spell(value.tolist())
    if isinstance(value, (list, tuple, range)):
        return "[" + ", ".join(map(_spell, value)) + "]"
    return json.dumps(value if isinstance(value, (bool, int, float)) else str(value))
