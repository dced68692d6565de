"""``knotalign.consensus``."""

from knotalign.methods.consensus.covariation import covariation_test
from knotalign.methods.consensus.options import ConsensusOption
from knotalign.methods.consensus.result import Consensus
from knotalign.methods.consensus.structure import consensus_structure
from knotalign.rna.alignment import Alignment
from knotalign.support.errors import InputError, warn
from knotalign.support.executor import thread_count
from knotalign.support.text import counted


def consensus(
    alignment: Alignment,
    *,
    given: bool = ConsensusOption.given.default,
    knots: bool = ConsensusOption.knots.default,
    seed: int = ConsensusOption.seed.default,
    threads: int | None = ConsensusOption.threads.default,
    max_memory: int | str = ConsensusOption.max_memory.default,
) -> Consensus:
    """Predict the structure of an alignment, knots included, and test each stem for covariation.

    The prediction is a heuristic. The columns stay as they are.

    Args:
        alignment: Homologs. Structures that it has are ignored, unless ``given``.
        given: Test the alignment's own consensus structure, and predict nothing.
        knots: Allow crossing pairs. Without them, a given structure loses its knots.
        seed: For the p-values of predicted stems. It does not change the structure.
        threads: By default, one for each usable core. It changes no result.
        max_memory: In bytes, or as text such as ``"4G"``.

    >>> found = consensus(Alignment(("a", "b"), ("GGGGC-AAAAGCCCC", "GGCGCUAAAAGCGCC")))
    >>> found.structure.to_brackets()
    '(((((.....)))))'
    """
    ConsensusOption.seed.check(seed)
    threads = thread_count(threads)
    if not isinstance(alignment, Alignment):
        raise TypeError(f"consensus takes one Alignment, not a {type(alignment).__name__}")
    if not given:
        structure = consensus_structure(alignment, knots=knots, max_memory=max_memory)
    elif alignment.structure is None:
        raise InputError("the alignment has no consensus structure (SS_cons) to test")
    else:
        structure = alignment.structure if knots else alignment.structure.without_knots()
        if lost := len(alignment.structure.pairs) - len(structure.pairs):
            warn(f"left out {counted(lost, 'pair')} of the given structure, to make it nested")
    tested = covariation_test(
        alignment, structure, predicted=not given, seed=seed, threads=threads, max_memory=max_memory
    )
    return Consensus(
        alignment.name, structure, given, tested.pairs, tested.stems, tested.others, alignment
    )
