"""Library files. ``docs/library.md`` describes the format."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from types import NoneType
from typing import IO, Any, NamedTuple, get_args, get_type_hints

import numpy as np
from numpy.typing import NDArray

from knotalign.formats.parameters.packing import little_endian, number_type, pack, unpack
from knotalign.formats.parameters.stored import _model_from_json, model_to_json
from knotalign.formats.source import LIBRARY_MAGIC
from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.library import FamilyLabels, Library
from knotalign.profile.model import Model
from knotalign.support.errors import InputError, located
from knotalign.support.stored import check_header, header, stored_value

try:  # the same sum, several times as fast; xopen installs it where it runs
    from isal.isal_zlib import crc32
except ImportError:
    from zlib import crc32

_VERSION = 1
_ALIGNMENT = 64  # bytes: a cache line, and the widest vector
_OPENING = re.compile(LIBRARY_MAGIC + rb"(\d{1,9})\n(?:(\d{1,15}) (\d{1,10})\n)?")
_REMEDY = "copy it or build it again"


class _Block(NamedTuple):
    data: bytes | memoryview
    checksum: int

    @classmethod
    def of(cls, data: bytes | memoryview) -> "_Block":
        return cls(data, crc32(data))

    def checked(self, what: str) -> bytes | memoryview:
        if crc32(self.data) != self.checksum:
            raise InputError(f"the library is damaged: {what} fails its checksum; {_REMEDY}")
        return self.data

    def __reduce__(self) -> tuple[Any, ...]:
        return _Block, (bytes(self.data), self.checksum)


class PackedFamily(NamedTuple):
    """A family as a file holds it. ``name`` and ``source`` are for messages."""

    name: str
    source: str | None
    covariance_block: _Block
    model_block: _Block

    @classmethod
    def of(cls, model: Model) -> "PackedFamily":
        assert model._covariance is not None
        record = model_to_json(replace(model, _covariance=None))
        for key in filter(record.get, ("scores", "search_scores", "statistics")):
            record[key] = {name: np.array(values, float) for name, values in record[key].items()}
        blocks = (_Block.of(pack(each)) for each in (model._covariance.to_arrays(), record))
        return cls(model.name, None, *blocks)

    @property
    def size_bytes(self) -> int:
        return len(self.covariance_block.data) + len(self.model_block.data)

    def covariance(self) -> CovarianceModel:
        with located(self.source, what=self.name):
            arrays = unpack(self.covariance_block.checked("this family"))
            return CovarianceModel.from_arrays(arrays)

    def model(self, covariance: CovarianceModel) -> Model:
        with located(self.source, what=self.name):
            model = _model_from_json(unpack(self.model_block.checked("this family")))
            return replace(model, _covariance=covariance)


def labels_of(model: Model) -> FamilyLabels:
    assert model._covariance is not None
    structure = model.structure
    return FamilyLabels(
        *(model.name, model.accession, model.description),
        *(model.gathering_bits, model.trusted_bits, model.noise_bits),
        *(model.clan, model.type, model.type_accession, model.category),
        *(len(model.seed.rows), structure.length, len(structure.pairs), len(structure.knot_pairs)),
        int(model._covariance.max_length),
    )


def write_library(library: Library, out: IO[bytes]) -> None:
    blocks: list[bytes | memoryview] = []
    size = 0

    def place(block: _Block, alignment: int = 1) -> list[int]:
        nonlocal size
        start = size + -size % alignment
        blocks.extend([bytes(start - size), block.data])
        size = start + len(block.data)
        return [start, size, block.checksum]

    index = {}
    for name in sorted(library._index):
        array = little_endian(library._index[name])
        at = place(_Block.of(array.reshape(-1).view(np.uint8).data), _ALIGNMENT)
        index[name] = {"type": array.dtype.str, "shape": array.shape, "block": at}
    places = []
    for family in library._families:
        assert isinstance(family, PackedFamily)
        places += place(family.covariance_block) + place(family.model_block)
    labels = {name: [getattr(row, name) for row in library.labels] for name in FamilyLabels._fields}
    record = {"data_bytes": size, "index": index, "labels": labels, "families": places}
    text = json.dumps(record, separators=(",", ":")).encode() + b"\n"
    opening = b"%b%d\n%d %d\n%b" % (LIBRARY_MAGIC, _VERSION, len(text), crc32(text), text)
    out.writelines([opening, bytes(-len(opening) % _ALIGNMENT), *blocks])


def parse_library(data: memoryview, source: str) -> Library:
    """Read the header. Nothing else is copied, or even looked at, until it is used."""
    opening = _OPENING.match(bytes(data[:_ALIGNMENT]))
    if opening:
        check_header(header("library", int(opening[1])), "library", _VERSION)
    if not (opening and opening[2]):
        raise InputError(f"the library is cut short or damaged in its first lines; {_REMEDY}")
    end = opening.end() + int(opening[2])
    if len(data) < end:
        raise InputError(f"the library is cut short in its header; {_REMEDY}")
    text = _Block(data[opening.end() : end], int(opening[3])).checked("its header")
    start = end + -end % _ALIGNMENT
    try:
        record = json.loads(bytes(text))
        _check_size(len(data), start + stored_value(record, "data_bytes", int))
        labels = _labels(stored_value(record, "labels", dict))
        places = np.array(record["families"], np.int64).reshape(len(labels), 2, 3)
        index = _Index(data[start:], stored_value(record, "index", dict), source)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError) as error:
        raise InputError(f"the library's header is not valid ({error}); {_REMEDY}") from None
    return Library(labels, _Families(data[start:], labels, places, source), index)


def _check_size(found: int, expected: int) -> None:
    if found < expected:
        cause = f"the library is cut short: it has {found:,} of {expected:,} bytes; {_REMEDY}"
        raise InputError(cause)
    if found > expected:
        raise InputError(
            f"{found - expected:,} bytes follow the library's end; "
            "to join libraries, give them all to 'knotalign build'"
        )


def _labels(columns: dict[str, Any]) -> list[FamilyLabels]:
    for name, hint in get_type_hints(FamilyLabels).items():
        allowed = {int, float, NoneType} if get_args(hint) else {hint}
        if not set(map(type, stored_value(columns, name, list))) <= allowed:
            raise InputError(f"the labels {name!r} are of the wrong type")
    rows = zip(*(columns[name] for name in FamilyLabels._fields), strict=True)
    return list(map(FamilyLabels._make, rows))


class _Families(Sequence[PackedFamily]):
    def __init__(
        self, data: memoryview, labels: list[FamilyLabels], places: NDArray[np.int64], source: str
    ) -> None:
        self._data, self._labels, self._places, self._source = data, labels, places, source

    def __len__(self) -> int:
        return len(self._labels)

    def __getitem__(self, number: Any) -> Any:
        places = self._places[number].tolist()
        blocks = (_Block(self._data[start:end], checksum) for start, end, checksum in places)
        return PackedFamily(self._labels[number].name, self._source, *blocks)


class _Index(Mapping[str, NDArray[Any]]):
    """Read-only arrays over the file's bytes. Each is checked when it is first asked for."""

    def __init__(self, data: memoryview, entries: dict[str, Any], source: str) -> None:
        self._source = source
        self._arrays: dict[str, NDArray[Any]] = {}
        self._unchecked: dict[str, _Block] = {}
        for name, entry in entries.items():
            (start, end, checksum), shape = entry["block"], entry["shape"]
            block = self._unchecked[name] = _Block(data[start:end], checksum)
            array = np.frombuffer(block.data, number_type(entry["type"]), math.prod(shape))
            self._arrays[name] = array.reshape(shape)

    def __len__(self) -> int:
        return len(self._arrays)

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if block := self._unchecked.get(name):
            with located(self._source):
                block.checked("its index")
            self._unchecked.pop(name, None)
        return self._arrays[name]
