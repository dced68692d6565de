"""What targets are aligned to: the consensus columns of a family of one or more rows."""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from knotalign.profile.counts import Counts, consensus_columns
from knotalign.profile.covariance.model import CovarianceModel
from knotalign.profile.ontology import ontology_term
from knotalign.profile.scores import Scores
from knotalign.rna.alignment import Alignment, code_matrix
from knotalign.rna.alphabet import BASES, CANONICAL, GAPS, encode
from knotalign.rna.sequence import Sequence
from knotalign.rna.structure import Structure, restricted
from knotalign.support.errors import InputError, located, warn
from knotalign.support.limits import check_query
from knotalign.support.text import counted

COVARIANCE_SCORING = "covariance model"
"""The ``_scoring_id`` of a model whose scores come from a ``.cm`` file, and not from its seed."""


@dataclass(frozen=True, eq=False)
class Model:
    """A query that is ready for use. ``knotalign.build`` makes one, and ``read`` loads one.

    Attributes:
        name, accession, description: From the seed's ID, AC and DE lines.
        gathering_bits: The seed's GA cut-off, if it has one.
        seed: The alignment that it was built from.
        structure: The consensus structure, over the query positions.
        breaks: The query position at which each further strand starts.
        trusted_bits, noise_bits: The seed's TC and NC cut-offs, if it has them.
        clan, category: From the seed's CL and TP lines.
        type, type_accession: Its Sequence Ontology term, such as ``tRNA`` and ``SO:0000253``, or
            empty texts.
    """

    name: str
    accession: str
    description: str
    gathering_bits: float | None
    seed: Alignment = field(repr=False)
    structure: Structure = field(repr=False)
    _columns: NDArray[np.bool_] = field(repr=False)
    breaks: tuple[int, ...] = ()
    _scores: Scores | None = field(default=None, repr=False)
    _search_scores: Scores | None = field(default=None, repr=False)
    _scoring_id: str = field(default="", repr=False)
    _statistics: dict[str, list[float]] | None = field(default=None, repr=False)
    _: KW_ONLY
    trusted_bits: float | None = field(default=None, repr=False)
    noise_bits: float | None = field(default=None, repr=False)
    clan: str = field(default="", repr=False)
    type: str = field(default="", repr=False)
    type_accession: str = field(default="", repr=False)
    category: str = field(default="", repr=False)
    _covariance: CovarianceModel | None = field(default=None, repr=False)

    @cached_property
    def consensus(self) -> Sequence:
        """A single query itself, or the commonest base at each position of a family."""
        if len(self.seed.rows) == 1:
            kept = compress(self.seed.rows[0], self._columns)
            residues = "".join("N" if letter in GAPS else letter for letter in kept)
        else:
            residues = "".join(BASES[base] for base in self._counts.bases.argmax(axis=1))
        return Sequence(self.name, residues, self.structure, breaks=self.breaks)

    @cached_property
    def _secondary(self) -> "Model":
        """The model without the pairs that are scored by isostericity."""
        if not self.structure.families:
            return self
        codes = encode(self.consensus.residues)
        tertiary = {
            (i, j)
            for (i, j), family in self.structure.families.items()
            if family != "cWW" or not CANONICAL[codes[i], codes[j]]
        }
        if not tertiary:
            return self
        return replace(self, structure=self.structure.keeping(set(self.structure.pairs) - tertiary))

    @cached_property
    def _counts(self) -> Counts:
        return Counts.of(code_matrix(self.seed), self._columns, self.structure)

    def _note_other_scoring(self) -> None:
        """Call when the model is scored from its seed, which for a CM is just the consensus."""
        if self._scoring_id == COVARIANCE_SCORING:
            warn(
                f"{self.name}: with other scoring, only the consensus of this covariance model "
                "is used, and not its probabilities"
            )


def as_model(
    source: Sequence | Alignment | Model, *, knots: bool = True, use_rf: bool = False
) -> Model:
    """Choose the query positions. A stored model keeps the parameters that it was built with."""
    if not isinstance(source, Sequence | Alignment | Model):
        raise TypeError(
            f"a query is a Sequence, an Alignment or a Model, not {type(source).__name__}; "
            "read gives those of a file"
        )
    if use_rf and isinstance(source, Model):
        raise InputError(f"the model {source.name} has its positions; build it again from its seed")
    model = source if isinstance(source, Model) else _unscored(source, use_rf)
    if knots or not model.structure.crossing_pairs:
        return model
    return _without_knots(model)


def _without_knots(model: Model) -> Model:
    """The shipped parameters will score it afresh. Others are not at hand, so their scores stay."""
    from knotalign.profile.trained import default_scoring

    nested = replace(model, structure=model.structure.without_knots(), _statistics=None)
    if not (model._scores and model._search_scores) or model._scoring_id == default_scoring()._id:
        return replace(nested, _scores=None, _search_scores=None)
    pairs = set(nested.structure.pairs)
    kept = np.array([pair in pairs for pair in model._secondary.structure.pairs], dtype=bool)
    scores, search_scores = (
        replace(each, pairs=each.pairs[kept]) for each in (model._scores, model._search_scores)
    )
    return replace(nested, _scores=scores, _search_scores=search_scores)


def _unscored(source: Sequence | Alignment, use_rf: bool) -> Model:
    annotations = source.file_annotations if isinstance(source, Alignment) else ()
    labels = dict(reversed(annotations))
    name = labels.get("ID") or source.name or "query"
    if isinstance(source, Alignment) and len(source.rows) == 1 and not use_rf:
        source = next(source.sequences())
        name = labels.get("ID") or source.name
    breaks = source.breaks if isinstance(source, Sequence) else ()
    if isinstance(source, Sequence):
        annotations = (*annotations, ("DE", source.description))
        source = Alignment((source.name,), (source.residues,), source.structure, name=source.name)
    if source.structure is None:
        raise InputError(
            f"the query {name} has no structure; add a dot-bracket line under its sequence, "
            "or an SS_cons line to its alignment"
        )
    if not use_rf:
        columns = consensus_columns(code_matrix(source))
    elif "RF" in source.column_annotations:
        columns = np.array([mark not in GAPS for mark in source.column_annotations["RF"]])
    else:
        raise InputError(f"the query {name} has no RF line to take its positions from")
    structure = restricted(source.structure, columns)
    with located(what=name):
        check_query(structure.length, len(structure.pairs))
    if len(source.rows) > 1 and not columns.any():
        raise InputError(f"the query {name} has no positions: its columns are all gaps")
    if knots := len(source.structure.knot_pairs) - len(structure.knot_pairs):
        lost = len(source.structure.pairs) - len(structure.pairs)
        warn(
            f"{name}: left out {counted(lost, 'pair')}, {knots} "
            "of them in knots, whose columns are not query positions"
        )
    return labelled_model(name, annotations, source, structure, columns, breaks)


def labelled_model(
    name: str,
    annotations: tuple[tuple[str, str], ...],
    seed: Alignment,
    structure: Structure,
    columns: NDArray[np.bool_],
    breaks: tuple[int, ...] = (),
) -> Model:
    """A model without scores, labelled by Stockholm's GF lines."""
    labels = dict(reversed(annotations))
    category = labels.get("TP", "").strip("; ")
    references = [text for tag, text in annotations if tag == "DR"]
    term, term_accession = ontology_term(name, category, references)
    return Model(
        name,
        labels.get("AC", ""),
        labels.get("DE", ""),
        _cut_off(name, labels, "GA"),
        seed,
        structure,
        columns,
        breaks,
        trusted_bits=_cut_off(name, labels, "TC"),
        noise_bits=_cut_off(name, labels, "NC"),
        clan=labels.get("CL", "").strip("; "),
        type=term,
        type_accession=term_accession,
        category=category,
    )


def _cut_off(name: str, labels: dict[str, str], tag: str) -> float | None:
    text = labels.get(tag)
    if not text:
        return None
    try:
        bits = float(text.split()[0].rstrip(";"))
    except ValueError:
        bits = np.nan
    if not np.isfinite(bits):
        message = f"the {tag} line of {name} should hold a score, not {text!r}"
        if tag == "GA":
            raise InputError(message)
        if text.lower().rstrip(";") != "undefined":  # as older releases of Rfam write it
            warn(f"{message}; it is left out")
        return None
    return bits
