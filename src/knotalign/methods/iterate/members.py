"""Which hits join the family, and on what evidence."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from knotalign.methods.search.result import Hit
from knotalign.rna.alignment import Alignment
from knotalign.rna.alphabet import encode

_LEAST_MATCHED = 0.5  # the share of the query's positions that a member fills; chosen by hand
_BIN = 1024  # residues by which hits are looked up; it changes no result


class Members:
    """The hits of one round that the next round's model rests on.

    A model scores its own rows highly, whatever they are. So a hit at a member's place, or with its
    residues, keeps the score and the E-value that it had from the last model that lacked it. One
    opposite a member, whose stems it shares, gets no better ones.

    Attributes:
        hits: All of the round's hits, with those scores, by E-value.
        rows: The significant ones, less antisense hits, fragments and duplicates.
        significant, new: How many hits are significant, and how many rows were not before.
    """

    def __init__(
        self,
        hits: Iterable[Hit],
        seed: Alignment,
        is_significant: Callable[[Hit], bool],
        earlier: "Members | None",
    ) -> None:
        self._places, better = _Places(), _Places()
        self._by_residues: dict[bytes, Hit] = {}
        self.rows: list[Hit] = []
        self.significant = self.new = 0
        known = [_codes(row).replace(b"\0", b"") for row in seed.rows]
        judged = [earlier._judged(hit) if earlier else (hit, True) for hit in hits]
        judged.sort(key=lambda each: (each[0].evalue, -each[0].score))
        self.hits = [hit for hit, _ in judged]
        for hit, is_new in judged:
            if not is_significant(hit):
                continue
            self.significant += 1
            # The reverse complement of one long stem is enough for a significant hit.
            if any(other.strand != hit.strand for other, _ in better.overlapping(hit)):
                continue
            better.add(hit)
            codes = _codes(hit.sequence)
            is_fragment = (hit.matches >= 0).mean() < _LEAST_MATCHED
            if is_fragment or any(codes in row or (row and row in codes) for row in known):
                continue
            self._places.add(hit)
            if self._by_residues.setdefault(codes, hit) is hit:
                self.rows.append(hit)
                self.new += is_new

    def _judged(self, hit: Hit) -> tuple[Hit, bool]:
        """The hit of a later round as it is reported, and whether it stands on its own score."""
        sources = (
            member
            for member, share in self._places.overlapping(hit)
            if (share >= 0.5 if member.strand == hit.strand else hit.evalue < member.evalue)
        )
        member = next(sources, None) or self._by_residues.get(_codes(hit.sequence))
        if member is None:
            return hit, True
        kept = replace(
            hit, score=member.score, bias=member.bias, evalue=member.evalue, round=member.round
        )
        return kept, False


def _codes(residues: str) -> bytes:
    return encode(residues).tobytes()


class _Places:
    """Hits by where they lie, on either strand, be it over the origin of a circle."""

    def __init__(self) -> None:
        self._bins: defaultdict[tuple[str, int], list[Hit]] = defaultdict(list)

    def add(self, hit: Hit) -> None:
        for key in self._keys(hit):
            self._bins[key].append(hit)

    def overlapping(self, hit: Hit) -> Iterator[tuple[Hit, float]]:
        """Each with the share of the shorter that the two have in common; its own strand first."""
        nearby = [other for key in self._keys(hit) for other in self._bins.get(key, ())]
        for other in sorted(nearby, key=lambda other: other.strand != hit.strand):
            shared = max(
                min(hit.end, other.end + shift) - max(hit.start, other.start + shift)
                for shift in (-hit.target_length, 0, hit.target_length)
            )
            if shared > 0:
                yield other, shared / min(len(hit.sequence), len(other.sequence))

    @staticmethod
    def _keys(hit: Hit) -> list[tuple[str, int]]:
        bins = {place % hit.target_length // _BIN for place in range(hit.start, hit.end)}
        return [(hit.target, number) for number in sorted(bins)]
