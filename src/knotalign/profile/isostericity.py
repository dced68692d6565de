"""The substitution odds of Leontis-Westhof pairs, from IsoDiscrepancy matrices."""

from collections import defaultdict
from typing import Any

import numpy as np

from knotalign.profile.profile import Floats
from knotalign.support.stored import header

_COMBINATIONS = [a + b for a in "ACGU" for b in "ACGU"]
# Set by hand. Stombaugh et al. (2009) call pairs isosteric up to an index of 2, and nearly to 3.3.
_SCALE = 1.2  # the rise in the index that makes a change e times less likely
_FLOOR = 0.004  # the weight of a combination that does not form, against 1 for no change


def fit_isostericity(text: str) -> dict[str, Any]:
    """The record that ``motifs`` reads, from the text of ``IsostericityMatrices.txt``."""
    scores = {name: _log_odds(table) for name, table in _discrepancies(text).items()}
    return {**header("isostericity", 1), "log_odds": scores}


def _discrepancies(text: str) -> dict[str, Floats]:
    tables: dict[str, Floats] = defaultdict(lambda: np.full((16, 16), np.inf))
    for words in filter(None, map(str.split, text.splitlines())):
        if words[0] == "Type:":
            row = tables[words[2]][_COMBINATIONS.index(words[1])]
        elif len(words) == 2:
            row[_COMBINATIONS.index(words[0].rstrip(":"))] = float(words[1])
    return tables


def _log_odds(table: Floats) -> Any:
    weights = np.exp(-table / _SCALE) + _FLOOR
    forms = np.isfinite(table).any(axis=0)
    # A combination that is not known in the family may become any that is.
    weights[~np.isfinite(table).any(axis=1)] += 0.1 * forms
    np.fill_diagonal(weights, 1)
    return np.log(16 * weights / weights.sum(axis=1, keepdims=True)).round(1).tolist()
