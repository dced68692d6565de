"""Derive the substitution probabilities of Leontis-Westhof pairs from IsoDiscrepancy matrices.

python tools/fit_isostericity.py IsostericityMatrices.txt src/knotalign/profile/isostericity.json
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from knotalign.support.stored import header

COMBINATIONS = [a + b for a in "ACGU" for b in "ACGU"]
# Stombaugh et al. (2009) call pairs isosteric up to an index of 2, and near isosteric up to 3.3.
SCALE = 1.2
FLOOR = 0.004  # the weight of a combination that does not form, against 1 for no change


def discrepancies(text):
    tables = defaultdict(lambda: np.full((16, 16), np.inf))
    for words in filter(None, map(str.split, text.splitlines())):
        if words[0] == "Type:":
            row = tables[words[2]][COMBINATIONS.index(words[1])]
        elif len(words) == 2:
            row[COMBINATIONS.index(words[0].rstrip(":"))] = float(words[1])
    return tables


def log_odds(table):
    weights = np.exp(-table / SCALE) + FLOOR
    forms = np.isfinite(table).any(axis=0)
    # A combination that is not known in the family may become any that is.
    weights[~np.isfinite(table).any(axis=1)] += 0.1 * forms
    np.fill_diagonal(weights, 1)
    return np.log(16 * weights / weights.sum(axis=1, keepdims=True)).round(1).tolist()


if __name__ == "__main__":
    source, destination = map(Path, sys.argv[1:])
    scores = {name: log_odds(table) for name, table in discrepancies(source.read_text()).items()}
    record = {**header("isostericity", 1), "log_odds": scores}
    destination.write_text(json.dumps(record, separators=(",", ":")) + "\n")
