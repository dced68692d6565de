"""Many families, each decoded when it is first needed, and the index that ``scan`` uses."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from knotalign.support.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from knotalign.profile.covariance.model import CovarianceModel
    from knotalign.profile.model import Model

_SUGGESTIONS = 3  # the most near names in one error; chosen by hand


class FamilyLabels(NamedTuple):
    """What a library knows of a family without decoding it.

    The first ten fields are the attributes of its ``Model``. ``rows`` counts the seed's sequences,
    and ``max_length`` is the longest hit that its covariance model allows.
    """

    name: str
    accession: str
    description: str
    gathering_bits: float | None
    trusted_bits: float | None
    noise_bits: float | None
    clan: str
    type: str
    type_accession: str
    category: str
    rows: int
    positions: int
    pairs: int
    knot_pairs: int
    max_length: int


class StoredFamily(Protocol):
    def covariance(self) -> CovarianceModel: ...
    def model(self, covariance: CovarianceModel) -> Model: ...


class Library:
    """Families that are ready for ``scan``, from ``build_library`` or ``read_library``.

    It has a length, iterates over its models, and gives one by number, name or accession, as in
    ``library["RF00005"]``. An unknown name raises ``KeyError``.

    Attributes:
        labels: The ``FamilyLabels`` of each family, in order.
    """

    def __init__(
        self,
        labels: Iterable[FamilyLabels],
        families: Sequence[StoredFamily],
        index: Mapping[str, NDArray[Any]],
    ) -> None:
        self.labels = tuple(labels)
        self._families = families
        self._index = index
        self._models: dict[int, Model] = {}
        self._covariances: dict[int, CovarianceModel] = {}

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[Model]:
        """Unlike indexing, this does not keep the models that it decodes."""
        for number, family in enumerate(self._families):
            yield self._models.get(number) or family.model(family.covariance())

    def __contains__(self, name: object) -> bool:
        return name in self._numbers

    def __getitem__(self, key: int | str) -> Model:
        if isinstance(key, str) and key not in self:
            raise KeyError(no_such_family([key], self._numbers).cause)
        number = self._numbers[key] if isinstance(key, str) else range(len(self))[key]
        if number not in self._models:
            self._models.setdefault(number, self._families[number].model(self._covariance(number)))
        return self._models[number]

    def __repr__(self) -> str:
        return f"<Library of {len(self)} {'family' if len(self) == 1 else 'families'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Whole, since a worker may not see the file, but without what has been decoded."""
        return Library, (self.labels, list(self._families), dict(self._index))

    def _covariance(self, number: int) -> CovarianceModel:
        if number not in self._covariances:
            self._covariances.setdefault(number, self._families[number].covariance())
        return self._covariances[number]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        """A repeated name or accession stands for the first family that has it."""
        numbers: dict[str, int] = {}
        for number, labels in enumerate(self.labels):
            for key in filter(None, (labels.name, labels.accession)):
                numbers.setdefault(key, number)
        return numbers


def no_such_family(missing: Sequence[str], known: Iterable[str]) -> InputError:
    """The error for names that no family has, with known names that are near the first.

    >>> print(no_such_family(["trna"], ["tRNA", "5S_rRNA", "tRNA-Sec"]))
    no family has the name or accession 'trna'; did you mean tRNA or tRNA-Sec?
    """
    from difflib import get_close_matches

    wanted = missing[0].lower()
    spellings = {name.lower(): name for name in known if name}
    containing = sorted((name for name in spellings if wanted in name), key=len)
    near = list(dict.fromkeys(containing + get_close_matches(wanted, spellings)))[:_SUGGESTIONS]
    cause = f"no family has the name or accession {missing[0]!r}"
    if len(missing) > 1:
        cause += f", nor {len(missing) - 1} more of those given"
    if near:
        cause += f"; did you mean {' or '.join(spellings[name] for name in near)}?"
    return InputError(cause)
