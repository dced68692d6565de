"""A record of JSON values and arrays as compressed bytes, from which it comes back exactly."""

import json
import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knotalign.support.errors import InputError

_SCALE = 10_000  # trained scores are rounded to four decimals
_FIXED = "fixed"
_FIXED_TYPE = np.dtype("<i4")
_LEVEL = 4  # of zlib; chosen by hand
_MOST_BYTES = 1 << 31  # that one record may unpack to; chosen by hand, well above real use


def pack(record: dict[str, Any]) -> bytes:
    """A line of JSON, in which each array is a reference, and then the arrays' bytes.

    >>> unpack(pack({"name": "a", "scores": np.array([0.1234, -7.0])}))
    {'name': 'a', 'scores': array([ 0.1234, -7.    ])}
    """
    parts: list[bytes] = []

    def refer(array: NDArray[Any]) -> dict[str, Any]:
        kind, stored = _as_stored(array)
        # The first byte of every number, then the second, and so on, which compresses better.
        parts.append(stored.reshape(-1, 1).view(np.uint8).T.tobytes())
        return {"$array": kind, "shape": array.shape}

    line = json.dumps(record, default=refer, separators=(",", ":"))
    return zlib.compress(b"".join([line.encode(), b"\n", *parts]), _LEVEL)


def _as_stored(array: NDArray[Any]) -> tuple[str, NDArray[Any]]:
    if array.dtype == np.float64 and (abs(array) < np.iinfo(_FIXED_TYPE).max // _SCALE).all():
        fixed = np.rint(array * _SCALE).astype(_FIXED_TYPE, order="C")
        if np.array_equal(fixed / _SCALE, array):
            return _FIXED, fixed
    stored = little_endian(array)
    return stored.dtype.str, stored


def little_endian(array: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(array, array.dtype.newbyteorder("<"), order="C")


def number_type(name: str) -> np.dtype[Any]:
    """Raises ``TypeError`` for any type but numbers and truth values."""
    dtype: np.dtype[Any] = np.dtype(name)
    if dtype.kind not in "biuf":
        raise TypeError(f"{name!r} is not a type of number")
    return dtype


def unpack(packed: bytes | memoryview) -> Any:
    start = 0

    def resolve(value: dict[str, Any]) -> Any:
        nonlocal start
        if "$array" not in value:
            return value
        kind, shape = value["$array"], value["shape"]
        dtype = _FIXED_TYPE if kind == _FIXED else number_type(kind)
        planes = np.frombuffer(data, np.uint8, math.prod(shape) * dtype.itemsize, start)
        start += planes.size
        array = planes.reshape(dtype.itemsize, -1).T.copy().view(dtype).reshape(shape)
        return array / _SCALE if kind == _FIXED else array

    try:
        line, _, data = zlib.decompressobj().decompress(packed, _MOST_BYTES).partition(b"\n")
        return json.loads(line, object_hook=resolve)
    except (zlib.error, ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise InputError(f"the record cannot be unpacked ({error})") from None
