"""The report on a seed that is realigned to its own model (Wang 2017, section 4.6)."""

from collections.abc import Iterable, Iterator

import numpy as np

from knotalign.cli.messages import say
from knotalign.methods.align.result import AlignedTarget
from knotalign.methods.evaluate.pairs import conservation
from knotalign.profile.model import Model
from knotalign.rna.alignment import code_matrix
from knotalign.rna.alphabet import encode, ungapped


def reporting_conservation(
    model: Model, results: Iterable[AlignedTarget]
) -> Iterator[AlignedTarget]:
    """Pass the results on. If they held every row of a family's seed, compare the two."""
    seed = model.seed
    waiting = {name: ungapped(row).upper() for name, row in zip(seed.names, seed.rows, strict=True)}
    realigned = []
    for found in results:
        if waiting.get(found.target.name) == found.target.residues:
            del waiting[found.target.name]
            realigned.append(np.append(encode(found.target.residues), np.uint8(0))[found.matches])
        yield found
    if waiting or len(realigned) < 2 or not model.structure.pairs:
        return
    before = conservation(code_matrix(seed)[:, model._columns], model.structure)
    after = conservation(np.array(realigned), model.structure)
    changes = (
        f"{kind} {getattr(before, field):.3f} -> {getattr(after, field):.3f}"
        for kind, field in (("nested pairs", "nested"), ("knot pairs", "knots"), ("all", "all"))
        if getattr(before, field) is not None
    )
    say("note", f"{model.name}: base-pair conservation, seed -> realigned: {', '.join(changes)}")
