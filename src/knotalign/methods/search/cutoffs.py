"""Which hits are reported: those above a score, or below an E-value."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, Protocol

from knotalign.methods.search.options import SearchOption
from knotalign.support.errors import InputError, phrase

_LINES = {"cut_ga": "gathering_bits", "cut_tc": "trusted_bits", "cut_nc": "noise_bits"}
_SLACK_BITS = 1e-6  # so that rounding never drops what the E-value would keep


class Statistics(Protocol):
    def evalue(self, score_bits: float, search_space_mb: float) -> float: ...
    def score_for(self, evalue: float, search_space_mb: float) -> float: ...


class Cutoffs(NamedTuple):
    """Each query's cut-off is its entry of ``bits`` if that is not None, and else ``evalue``.

    Unless ``search_space_mb`` is given, each residue of the database adds ``space_per_residue``,
    so the score that an E-value asks for rises as the database is read.
    """

    bits: list[float | None]
    evalue: float
    search_space_mb: float | None
    space_per_residue: int

    def space_mb(self, residues: int) -> float:
        return self.search_space_mb or self.space_per_residue * residues / 1e6

    def numbers(self) -> list[float | None]:
        """All its fields, alike whether they were given as integers or not."""
        return [None if each is None else float(each) for each in (*self.bits, *self[1:])]

    def floor_bits(self, query: int, statistics: Statistics, residues: int) -> float:
        """No lower score is reported from a database of at least so many residues."""
        if (bits := self.bits[query]) is not None:
            return bits
        return statistics.score_for(self.evalue, self.space_mb(residues)) - _SLACK_BITS


def asked_bits(families: Iterable[Any], arguments: Mapping[str, Any]) -> list[float | None]:
    """For models or their labels: what ``score`` or one of the ``cut_`` arguments asks."""
    given = [name for name in _LINES if arguments[name]]
    given += ["score"] * (arguments["score"] is not None)
    if len(given) > 1:
        options = (getattr(SearchOption, name) for name in given[:2])
        raise InputError(phrase("give {} or {}, but not both", *options))
    if not given or given == ["score"]:
        return [arguments["score"] for _ in families]
    bits = []
    for family in families:
        bits.append(getattr(family, _LINES[given[0]]))
        if bits[-1] is None:
            line = given[0][-2:].upper()
            raise InputError(
                f"the query {family.name} has no {line} cut-off; add a '#=GF {line}' line to its "
                "alignment, or give a score or an E-value"
            )
    return bits
