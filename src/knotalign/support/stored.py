"""Checks on the JSON records in which models and parameters are stored."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.support.errors import InputError

_LARGEST = 1e6


def header(kind: str, version: int) -> dict[str, Any]:
    return {"format": f"knotalign-{kind}", "version": version}


def check_header(record: Any, kind: str, newest: int) -> int:
    """Return the record's format version."""
    found = record.get("format") if isinstance(record, dict) else None
    if found != f"knotalign-{kind}":
        raise InputError(f"this is not a knotalign {kind} file" + f" but {found!r}" * bool(found))
    version = stored_value(record, "version", int)
    if not 1 <= version <= newest:
        raise InputError(
            f"this {kind} file has format version {version}, and this release reads up to "
            f"{newest}; upgrade knotalign"
        )
    return int(version)


def stored_value(record: Any, key: str, kind: type | tuple[type, ...]) -> Any:
    if not isinstance(record, dict) or key not in record or not isinstance(record[key], kind):
        raise InputError(f"the field {key!r} is missing or of the wrong type")
    return record[key]


def stored_array(record: Any, path: tuple[str, ...], shape: tuple[int, ...]) -> NDArray[np.float64]:
    """The finite numbers at a path of keys. In ``shape``, -1 is any length."""
    for key in path:
        record = stored_value(record, key, (dict, list, np.ndarray))
    try:
        values = np.array(record, dtype=float)
        array = values.reshape(shape)
    except (TypeError, ValueError, OverflowError):
        values = array = np.array(math.nan)
    if not (abs(array) <= _LARGEST).all() or (values.size and values.shape != array.shape):
        raise InputError(f"the field {'.'.join(path)!r} is not a table of numbers of shape {shape}")
    return array
