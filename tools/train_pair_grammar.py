"""Train the shipped pair grammar and the default's blend, on Rfam seeds unrelated to BRAliBase's.

python -m tools.train_pair_grammar src/knotalign/methods/fold_align

The blend weighs the default folding grammar's pair probabilities, so run this after that changes.
"""

import json
import sys
from pathlib import Path

from benchmarks.bralibase import training_families
from knotalign.methods.fold_align.blend import blend_to_json
from knotalign.methods.fold_align.blend_training import divergent_examples, train_blend
from knotalign.methods.fold_align.grammar import pair_grammar_to_json
from knotalign.methods.fold_align.training import train_pair_grammar

EXAMPLES_PER_FAMILY = 3
ROUNDS = 2


def main(folder):
    families, examples = [], []
    for family in training_families().values():
        if found := list(divergent_examples(family, EXAMPLES_PER_FAMILY)):
            families.append(family)
            examples += found
    print(f"{len(examples)} divergent pairs from {len(families)} families", file=sys.stderr)
    grammar = train_pair_grammar(families)
    blend = train_blend(grammar, examples, ROUNDS)
    for name, record in (
        ("pair_grammar", pair_grammar_to_json(grammar)),
        ("blend", blend_to_json(blend)),
    ):
        Path(folder, f"{name}.json").write_text(json.dumps(record) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
