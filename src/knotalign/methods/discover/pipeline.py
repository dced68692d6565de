"""From one family's homologs to its ranked candidates (Möhl 2009, section 6.2). Heuristic."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from knotalign import _core
from knotalign.decode.pairs import PairProbabilities
from knotalign.learn.network import Tables
from knotalign.methods.consensus.covariation.api import ColumnTest
from knotalign.methods.discover.evidence import member_pair_probabilities, shipped_network
from knotalign.methods.discover.family import Family
from knotalign.methods.discover.homologs import Columns, Homologs
from knotalign.methods.discover.joining import compensated_pairs, crossing_score, joined
from knotalign.methods.discover.options import DiscoverOption
from knotalign.methods.discover.places import Group, groups
from knotalign.methods.discover.pseudoknots import Pseudoknot, simple_pseudoknots
from knotalign.methods.discover.result import ConservedKnot, KnotMember
from knotalign.methods.msa.default import align_members
from knotalign.rna.crossing import Pair
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.support.sizes import check_memory, table_bytes

# These were set by hand.
LEAST_PROBABILITY = 0.02  # the probability above which a pair may be part of a stem
PAIR_COST = 0.05  # taken from each pair's probability, to give its gain
KNOTS_PER_HOMOLOG = 30  # the most pseudoknots predicted in one sequence
LEAST_MEMBERS = 3  # the fewest homologs that must share a knot

_PAIRS_PER_RESIDUE = 3  # the most pairs considered, for each residue
_BYTES_PER_TWO_COLUMNS = 200  # the memory allowed for each cell of the square tables


@dataclass(frozen=True)
class Pipeline:
    candidates: int = DiscoverOption.candidates.default
    support_margin: float = DiscoverOption.support_margin.default
    shuffles: int = DiscoverOption.shuffles.default
    seed: int = DiscoverOption.seed.default
    max_memory: int | str = DiscoverOption.max_memory.default
    network: Tables = field(default_factory=shipped_network)

    @cached_property
    def budget(self) -> _core.Budget:
        return _core.Budget(table_bytes(self.max_memory))

    def knots(self, family: Family, threads: int = 1) -> list[ConservedKnot]:
        """Best first. Without columns, the members are aligned first."""
        members, columns = family.members, family.columns
        check_memory(needed_bytes(max(map(len, members))), self.budget)
        if columns is None:
            columns = align_members(members, threads=threads, max_memory=self.max_memory)
        homologs = Homologs(members, columns)
        check_memory(needed_bytes(homologs.width), self.budget)
        probabilities = member_pair_probabilities(homologs, self.network, self.budget)
        own = [_predicted(*each) for each in zip(members, probabilities, strict=True)]
        found = groups(homologs, own, min(LEAST_MEMBERS, len(members)), self.budget)
        if not (kept := self._kept(found, columns)):
            return []
        codes = family.codes(homologs, threads, self.max_memory)
        proposed = [pair for group in kept for stem in _stems(homologs, group) for pair in stem]
        test = ColumnTest(codes, proposed, self.shuffles, self.seed, threads, self.max_memory)
        knots = [self._scored(family.name, homologs, group, test, len(codes)) for group in kept]
        knots.sort(key=lambda knot: -knot.score)
        return [replace(knot, rank=rank) for rank, knot in enumerate(knots, 1)]

    def _kept(self, found: list[Group], columns: list[Columns]) -> list[Group]:
        """Those with nearly as much support as any that they overlap."""
        spans = []
        for group in found:
            x, centre = next(iter(group.knots.items()))
            spans.append((columns[x][centre.span[0]], columns[x][centre.span[1] - 1]))
        (first, last), support = np.reshape(spans, (-1, 2)).T, np.array([x.support for x in found])
        return [
            group
            for group, (start, end) in zip(found, spans, strict=True)
            if group.support
            >= (1 - self.support_margin) * support[(first <= end) & (start <= last)].max()
        ][: self.candidates]

    def _scored(
        self, family: str, homologs: Homologs, group: Group, test: ColumnTest, rows: int
    ) -> ConservedKnot:
        members = {x: _cut_out(homologs.members[x], knot) for x, knot in group.knots.items()}
        alignment = joined(
            [Sequence(each.name, each.residues, each.structure) for each in members.values()],
            self.max_memory,
        )
        # One stem may well be real without a knot, so the weaker one decides (Berger 1982).
        pvalues, powers = zip(
            *(test.stem(stem, predicted=True) for stem in _stems(homologs, group)), strict=True
        )
        score = crossing_score(compensated_pairs(alignment))
        ordered = tuple(members[x] for x in sorted(members))
        return ConservedKnot(
            family, 0, score, max(pvalues), group.support, ordered, alignment, min(powers), rows
        )


def _stems(homologs: Homologs, group: Group) -> list[list[Pair]]:
    """The central knot's, in the first alignment: ``compare`` would line up chance stems too."""
    x, centre = next(iter(group.knots.items()))
    column = homologs.columns[x].tolist()
    return [[(column[i], column[j]) for i, j in s.pairs] for s in (centre.first, centre.second)]


def needed_bytes(columns: int) -> int:
    return _BYTES_PER_TWO_COLUMNS * columns**2


def _predicted(member: Sequence, probabilities: PairProbabilities) -> list[Pseudoknot]:
    i, j, p = probabilities
    likeliest = np.argsort(-p, kind="stable")[: _PAIRS_PER_RESIDUE * len(member)]
    kept = likeliest[p[likeliest] > LEAST_PROBABILITY]
    pairs = zip(i[kept].tolist(), j[kept].tolist(), strict=True)
    gains = dict(zip(pairs, (p[kept] - PAIR_COST).tolist(), strict=True))
    return simple_pseudoknots(gains, KNOTS_PER_HOMOLOG)


def _cut_out(member: Sequence, knot: Pseudoknot) -> KnotMember:
    start, end = knot.span
    structure = Structure(end - start, [(i - start, j - start) for i, j in knot.pairs])
    return KnotMember(member.name, start, end, member.residues[start:end], structure)
