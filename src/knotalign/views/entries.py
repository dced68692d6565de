"""Each kind of result as an entry: its figures, its caveats and its alignment."""

from contextlib import closing
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np
from numpy.typing import NDArray

from knotalign.methods.align.merging import MergedAlignment
from knotalign.methods.align.result import AlignedTarget
from knotalign.methods.compare.result import Comparison
from knotalign.methods.consensus.result import Consensus, evidence_tables, verdict
from knotalign.methods.discover.result import ConservedKnot
from knotalign.methods.fold.result import Folded
from knotalign.methods.fold.result import annotated as annotated_fold
from knotalign.methods.fold_align.result import FoldedPair
from knotalign.methods.fold_align.result import annotated as annotated_pair
from knotalign.methods.search.result import Hit, ends_along_strand, evalue_text
from knotalign.profile.model import as_model
from knotalign.rna.alignment import Alignment
from knotalign.rna.alignment_graph import AlignmentGraph
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure
from knotalign.views import drawings
from knotalign.views.report import Entry, Fact, Numbering, Panel

_PRUNED = "Pruned probabilities: they sum the alignments that a heuristic kept, not all."
_BANDED = "Banded: only alignments near a chain of word matches were considered."
_UNPROVEN = "Not proven optimal: a better alignment may exist, up to the bound."
_UNRANKED = "Rank not proven: the list may skip better alignments."
_UNRELATED = "Probably unrelated: it scores like chance. Do not trust the alignment or structure."
_GUESSED_KNOTS = "Knots not proven: crossing stems come from a heuristic, or from a constraint."
_BY_TEMPLATE = "Heuristic: T marks the pairs that the template supports, and f the others."
_UNRELATED_TEMPLATE = "Folded without the template: the sequence is probably unrelated to it."
_PREDICTED_STEMS = "Heuristic: the stems are predicted, and their p-values allow for that choice."
_ADDED_KNOTS = "Heuristic knots: the crossing stems were added after the nested ones."


def aligned(found: AlignedTarget) -> Entry:
    facts: dict[str, Fact] = {
        "target": found.target.name,
        "rank": found.rank,
        "length": len(found.target),
    }
    if found.bits is not None:
        facts["bits"] = Decimal(f"{found.bits:z.1f}")
        facts["probably unrelated"] = "yes" if found.unrelated else ""
    facts["score (nats)" if found._in_nats else "score"] = Decimal(f"{found.score:z.2f}")
    if found.bound is not None:
        facts["bound"] = Decimal(f"{found.bound:z.2f}")
        facts["proven"] = "yes" if found.proven else "no"
    facts["positions matched"] = int((found.matches >= 0).sum())
    facts |= _confidence(found.confidence)
    caveats = {
        _UNRELATED: found.unrelated,
        _UNRANKED if found.rank > 1 else _UNPROVEN: found.bound is not None and not found.proven,
        _PRUNED: found.pruned,
        _BANDED: found.banded,
    }
    return Entry(
        found.target.name + f", rank {found.rank}" * (found.rank > 1),
        facts,
        partial(_under_query, found.query, found.target, found.matches, found.confidence),
        tuple(text for text, applies in caveats.items() if applies),
    )


def hit(found: Hit) -> Entry:
    first, last = ends_along_strand(found)
    facts: dict[str, Fact] = {
        "target": found.target,
        "start": found.start + 1,
        "end": found.end,
        "strand": found.strand,
        "E-value": float(evalue_text(found)),
        "score (bits)": Decimal(f"{found.score:z.1f}"),
        "bias": Decimal(f"{found.bias:z.1f}"),
        "truncated": found.truncated,
        "antisense of a better hit": "yes" * found.antisense_of_better,
        "missing stems": ", ".join(found.missing_stems),
        "description": found.description,
    }

    def panel() -> Panel:
        target = Sequence(found.target, found.sequence)
        shown = _under_query(found.query.consensus, target, found.matches, found.confidence)
        numbering = Numbering(first, 1 if found.strand == "+" else -1)
        return replace(shown, numberings={shown.alignment.names[1]: numbering})

    caveats = (_PRUNED,) * (found.confidence is not None)
    return Entry(f"{found.target}/{first}-{last}", facts, panel, caveats)


def annotation(found: Hit, clan: str, drawn: bool) -> Entry:
    """A hit of a scan, which its family names."""
    family, plain = found.query, hit(found)
    own = plain.facts
    facts: dict[str, Fact] = {"family": family.name, "type": family.type}
    facts |= {name: own[name] for name in ("target", "start", "end", "strand")}
    facts |= {"bits": own["score (bits)"], "E-value": own["E-value"]}
    facts["knot pairs"] = len(found.structure.knot_pairs) if family.structure.crossing_pairs else 0
    facts["truncated"] = "" if found.truncated == "no" else found.truncated
    facts["antisense"] = own["antisense of a better hit"]
    facts |= {"accession": family.accession, "clan": clan, "description": family.description}
    panel = plain.panel if drawn else lambda: replace(plain.panel(), draw=None)
    return Entry(f"{family.name} at {plain.title}", facts, panel, plain.caveats)


def comparison(found: Comparison) -> Entry:
    measure = "score" if found.distance is None else "distance"
    facts: dict[str, Fact] = {
        "a": found.a.name,
        "b": found.b.name,
        measure: Decimal(f"{getattr(found, measure):z.2f}"),
        "bound": Decimal(f"{found.bound:z.2f}"),
        "proven": "yes" if found.proven else "no",
        "method": found.method,
    }

    def panel() -> Panel:
        both = found.alignment()
        return Panel(both, partial(drawings.of_alignment, both))

    caveats = (_UNPROVEN,) * (not found.proven) + (_PRUNED,) * found.pruned
    return Entry(f"{found.a.name} and {found.b.name}", facts, panel, caveats)


def fold(found: Folded) -> Entry:
    facts = {"name": found.name, "length": len(found.sequence), **_pairs(found.structure)}
    facts |= {"method": found.method, **_confidence(found.confidence)}
    if found.log_probability is not None:
        facts["ln probability"] = Decimal(f"{found.log_probability:z.2f}")
    guessed = found.method != "given" and bool(found.structure.crossing_pairs)
    caveats = (_GUESSED_KNOTS,) * guessed
    unsupported: frozenset[tuple[int, int]] = frozenset()
    if found.template is not None:
        facts |= {"template": found.template, "pairs it supports": len(found.supported)}
        caveats = (_UNRELATED_TEMPLATE, *caveats) if found.unrelated else (_BY_TEMPLATE,)
        unsupported = frozenset(found.structure.pairs) - found.supported
    return Entry(
        found.name + f", sample {found.rank}" * (found.method == "sample"),
        facts,
        lambda: Panel(
            annotated_fold(found),
            partial(drawings.of_sequence, found.sequence, unsupported, found.reactivities),
        ),
        caveats,
    )


def fold_align(found: FoldedPair) -> Entry:
    facts = {"a": found.a.name, "b": found.b.name, **_pairs(found.structure)}
    facts |= {"method": found.method, "decode": found.decode}
    if found.log_probability is not None:
        facts["ln probability"] = Decimal(f"{found.log_probability:z.2f}")
    if found.pins:
        facts["pins"] = ", ".join(f"{i + 1}:{k + 1}" for i, k in found.pins)
    pruned = "Pruned: this is the best of the alignments that a heuristic kept, not of all."
    return Entry(
        f"{found.a.name} and {found.b.name}",
        facts,
        lambda: _drawn(annotated_pair(found)),
        (pruned,) * found.pruned + (_ADDED_KNOTS,) * bool(found.structure.crossing_pairs),
    )


def consensus(found: Consensus) -> Entry:
    rows = found.alignment
    facts: dict[str, Fact] = {"name": found.name, "rows": len(rows.rows), "columns": rows.length}
    facts |= {"structure": "given" if found.given else "predicted", **_pairs(found.structure)}
    facts["stems"] = len(found.stems)
    facts["supported"] = sum(verdict(stem) == "supported" for stem in found.stems)
    return Entry(
        found.name or "alignment",
        facts,
        lambda: _drawn(Alignment(rows.names, rows.rows, found.structure)),
        (_PREDICTED_STEMS,) * (not found.given),
        evidence_tables(found),
    )


def knot(found: ConservedKnot) -> Entry:
    facts: dict[str, Fact] = {"family": found.family} if found.family else {}
    facts |= {
        "rank": found.rank,
        "p-value": float(f"{found.pvalue:.2g}"),
        "power": Decimal(f"{found.power:.2f}"),
        "rows tested": found.rows,
        "support": Decimal(f"{found.support:z.2f}"),
        "members": len(found.members),
    }
    numberings = {member.name: Numbering(member.start + 1) for member in found.members}
    return Entry(
        f"{found.family} knot {found.rank}".lstrip(),
        facts,
        lambda: replace(_drawn(found.alignment), numberings=numberings),
        ("Heuristic: a candidate, whose p-value says how far covariation supports it.",),
    )


def alignment(found: Alignment) -> Entry:
    facts: dict[str, Fact] = {"name": found.name, "rows": len(found.rows), "columns": found.length}
    caveats = []
    if isinstance(found, AlignmentGraph):
        caveats.append("Not proven optimal: a multiple alignment is found by a heuristic.")
        if found.predicted:
            facts["rows whose structure is predicted"] = len(found.predicted)
    facts |= _pairs(found.structure)
    return Entry(found.name or "alignment", facts, partial(_drawn, found), tuple(caveats))


def sequence(found: Sequence) -> Entry:
    facts = {"name": found.name, "length": len(found), **_pairs(found.structure)}
    if found.breaks:
        facts["further strands start at"] = ", ".join(str(start + 1) for start in found.breaks)
    facts["description"] = found.description

    def panel() -> Panel:
        row = Alignment((found.name,), (found.residues,), found.structure)
        return Panel(row, partial(drawings.of_sequence, found))

    return Entry(found.name, facts, panel)


def _pairs(structure: Structure | None) -> dict[str, Fact]:
    if structure is None:
        return {}
    return {"pairs": len(structure.pairs), "pairs in knots": len(structure.knot_pairs)}


def _confidence(confidence: NDArray[np.floating] | None) -> dict[str, Fact]:
    if confidence is None or not len(confidence):
        return {}
    return {"mean confidence": Decimal(f"{confidence.mean():z.2f}")}


def _drawn(shown: Alignment) -> Panel:
    return Panel(shown, partial(drawings.of_alignment, shown))


def _under_query(
    query: Sequence,
    target: Sequence,
    matches: NDArray[np.int32],
    confidence: NDArray[np.float32] | None,
) -> Panel:
    with closing(MergedAlignment(as_model(query))) as merged:
        merged.add_row(target.name, "", target.residues, matches, confidence)
        upper, lower = merged.rows()
        structure = merged.structure()
    names = query.name, target.name + "_2" * (query.name == target.name)
    digits = {(names[1], "PP"): lower.confidence} if lower.confidence else {}
    rows = upper.residues, lower.residues
    return _drawn(Alignment(names, rows, structure, residue_annotations=digits))
