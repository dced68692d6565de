"""The tables of ``--posteriors``, as tab-separated values."""

from collections.abc import Iterable
from itertools import count
from typing import TYPE_CHECKING, TextIO

import numpy as np

from knotalign.formats.tables import text_cell
from knotalign.methods.align.result import AlignedTarget, Posteriors
from knotalign.profile.model import Model
from knotalign.support.errors import InputError, Message, warn

if TYPE_CHECKING:
    from knotalign.methods.compare.result import Comparison
    from knotalign.methods.fold.result import Folded
    from knotalign.methods.fold_align.result import FoldedPair

_SMALLEST_POSTERIOR = 1e-9  # that gets a row; chosen by hand, to match the nine digits written


def write_matches(
    results: Iterable["AlignedTarget | Model | Comparison | FoldedPair"], out: TextIO
) -> None:
    """For each query position, its matches and then its gap, as target position 0."""
    out.write("query\ttarget\tquery_position\ttarget_position\tprobability\tentropy_bits\n")
    for found in results:
        if isinstance(found, AlignedTarget):
            if found.rank == 1:
                _write_rows(found.query.name, found.target.name, found.posteriors, out)
        elif not isinstance(found, Model):
            _write_rows(found.a.name, found.b.name, found.posteriors, out)


def _write_rows(query: str, target: str, posteriors: Posteriors | None, out: TextIO) -> None:
    if posteriors is None:
        raise InputError(
            f"{target} has no posteriors; pass posteriors=True, or decode='mea' to fold_align"
        )
    names = f"{text_cell(query)}\t{text_cell(target)}"
    starts = np.searchsorted(posteriors.positions, range(posteriors.shape[0] + 1))
    for k, gap, entropy in zip(count(), posteriors.unmatched(), posteriors.entropy_bits()):
        own = slice(starts[k], starts[k + 1])
        matches = zip(posteriors.residues[own] + 1, posteriors.probabilities[own], strict=True)
        for residue, probability in (*matches, (0, gap)):
            if probability >= _SMALLEST_POSTERIOR:
                out.write(f"{names}\t{k + 1}\t{residue}\t{probability:.9g}\t{abs(entropy):.6f}\n")


def write_pairs(results: Iterable["Folded"], out: TextIO) -> None:
    out.write("name\ti\tj\tprobability\n")
    empty = True
    for found in results:
        if found.rank == 1:
            name, pairs = text_cell(found.name), found.sequence.pair_probabilities
            out.writelines(f"{name}\t{i + 1}\t{j + 1}\t{p:.6g}\n" for i, j, p in pairs)
            empty = empty and not pairs
    if empty:
        cause = "there are no pair probabilities to write"
        warn(Message(f"{cause}; fold keeps them with posteriors=True", cause))
