"""Align RNAs with their pseudoknots.

The names in ``__all__`` are the public API. Each is imported when first used, so that the command
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from knotalign.support import notebook as _notebook
from knotalign.support.version import __version__ as __version__

if TYPE_CHECKING:
    from knotalign.engine.decomposition import TreeDecomposition
    from knotalign.formats.parameters.stored import read_scoring
    from knotalign.formats.reactivities import read_reactivities
    from knotalign.formats.reader import read, read_alignments, read_library, read_sequences
    from knotalign.methods.align.api import align, score_alignment
    from knotalign.methods.align.merging import merge
    from knotalign.methods.align.rescoring import ScoredRow, score
    from knotalign.methods.align.result import AlignedTarget, Posteriors
    from knotalign.methods.compare.api import compare, compare_all
    from knotalign.methods.compare.problem import EditCosts
    from knotalign.methods.compare.result import Comparison
    from knotalign.methods.consensus.api import consensus
    from knotalign.methods.consensus.result import Consensus
    from knotalign.methods.discover.api import discover
    from knotalign.methods.discover.result import ConservedKnot
    from knotalign.methods.evaluate.api import Evaluation, evaluate
    from knotalign.methods.fold.ambiguity import Witness
    from knotalign.methods.fold.api import find_ambiguity, fold
    from knotalign.methods.fold.grammar import Grammar
    from knotalign.methods.fold.result import Folded
    from knotalign.methods.fold.stored import read_grammar
    from knotalign.methods.fold.training import train_grammar
    from knotalign.methods.fold_align.api import fold_align
    from knotalign.methods.fold_align.grammar import PairGrammar
    from knotalign.methods.fold_align.result import FoldedPair
    from knotalign.methods.fold_align.stored import read_pair_grammar
    from knotalign.methods.fold_align.training import train_pair_grammar
    from knotalign.methods.inspect.api import Inspection, inspect
    from knotalign.methods.iterate.api import search
    from knotalign.methods.msa.api import msa
    from knotalign.methods.scan.api import scan
    from knotalign.methods.scan.build import build_library
    from knotalign.methods.scan.result import ScanResult
    from knotalign.methods.search.build import build
    from knotalign.methods.search.result import Hit, Round, SearchResult, Stage
    from knotalign.methods.train.scoring import train_scoring
    from knotalign.pictures.api import draw
    from knotalign.pictures.picture import Picture
    from knotalign.profile.library import FamilyLabels, Library
    from knotalign.profile.licorna import GapCosts, LicornaScoring
    from knotalign.profile.model import Model
    from knotalign.profile.trained import TrainedScoring
    from knotalign.results.writers import (
        write,
        write_grammar,
        write_models,
        write_pair_grammar,
        write_scoring,
    )
    from knotalign.rna.alignment import Alignment
    from knotalign.rna.alignment_graph import AlignmentGraph
    from knotalign.rna.reactivities import Reactivities
    from knotalign.rna.sequence import Sequence
    from knotalign.rna.structure import Structure
    from knotalign.support.errors import InputError, KnotalignWarning, MemoryLimitError

__all__ = [
    "AlignedTarget",
    "Alignment",
    "AlignmentGraph",
    "Comparison",
    "Consensus",
    "ConservedKnot",
    "EditCosts",
    "Evaluation",
    "FamilyLabels",
    "Folded",
    "FoldedPair",
    "GapCosts",
    "Grammar",
    "Hit",
    "InputError",
    "Inspection",
    "KnotalignWarning",
    "Library",
    "LicornaScoring",
    "MemoryLimitError",
    "Model",
    "PairGrammar",
    "Picture",
    "Posteriors",
    "Reactivities",
    "Round",
    "ScanResult",
    "ScoredRow",
    "SearchResult",
    "Sequence",
    "Stage",
    "Structure",
    "TrainedScoring",
    "TreeDecomposition",
    "Witness",
    "align",
    "build",
    "build_library",
    "compare",
    "compare_all",
    "consensus",
    "discover",
    "draw",
    "evaluate",
    "find_ambiguity",
    "fold",
    "fold_align",
    "inspect",
    "merge",
    "msa",
    "read",
    "read_alignments",
    "read_grammar",
    "read_library",
    "read_pair_grammar",
    "read_reactivities",
    "read_scoring",
    "read_sequences",
    "scan",
    "score",
    "score_alignment",
    "search",
    "train_grammar",
    "train_pair_grammar",
    "train_scoring",
    "write",
    "write_grammar",
    "write_models",
    "write_pair_grammar",
    "write_scoring",
]

_EXPORTS = {
    "engine.decomposition": ("TreeDecomposition",),
    "formats.parameters.stored": ("read_scoring",),
    "formats.reactivities": ("read_reactivities",),
    "formats.reader": ("read", "read_alignments", "read_library", "read_sequences"),
    "methods.align.api": ("align", "score_alignment"),
    "methods.align.merging": ("merge",),
    "methods.align.rescoring": ("ScoredRow", "score"),
    "methods.align.result": ("AlignedTarget", "Posteriors"),
    "methods.compare.api": ("compare", "compare_all"),
    "methods.compare.problem": ("EditCosts",),
    "methods.compare.result": ("Comparison",),
    "methods.consensus.api": ("consensus",),
    "methods.consensus.result": ("Consensus",),
    "methods.discover.api": ("discover",),
    "methods.discover.result": ("ConservedKnot",),
    "methods.evaluate.api": ("Evaluation", "evaluate"),
    "methods.fold.ambiguity": ("Witness",),
    "methods.fold.api": ("find_ambiguity", "fold"),
    "methods.fold.grammar": ("Grammar",),
    "methods.fold.result": ("Folded",),
    "methods.fold.stored": ("read_grammar",),
    "methods.fold.training": ("train_grammar",),
    "methods.fold_align.api": ("fold_align",),
    "methods.fold_align.grammar": ("PairGrammar",),
    "methods.fold_align.result": ("FoldedPair",),
    "methods.fold_align.stored": ("read_pair_grammar",),
    "methods.fold_align.training": ("train_pair_grammar",),
    "methods.inspect.api": ("Inspection", "inspect"),
    "methods.msa.api": ("msa",),
    "methods.scan.result": ("ScanResult",),
    "methods.scan.api": ("scan",),
    "methods.scan.build": ("build_library",),
    "methods.iterate.api": ("search",),
    "methods.search.build": ("build",),
    "methods.search.result": ("Hit", "Round", "SearchResult", "Stage"),
    "methods.train.scoring": ("train_scoring",),
    "pictures.api": ("draw",),
    "pictures.picture": ("Picture",),
    "profile.library": ("FamilyLabels", "Library"),
    "profile.licorna": ("GapCosts", "LicornaScoring"),
    "profile.model": ("Model",),
    "profile.trained": ("TrainedScoring",),
    "results.writers": (
        "write",
        "write_grammar",
        "write_models",
        "write_pair_grammar",
        "write_scoring",
    ),
    "rna.alignment": ("Alignment",),
    "rna.alignment_graph": ("AlignmentGraph",),
    "rna.reactivities": ("Reactivities",),
    "rna.sequence": ("Sequence",),
    "rna.structure": ("Structure",),
    "support.errors": ("InputError", "KnotalignWarning", "MemoryLimitError"),
}


def __getattr__(name: str) -> object:
    for module, names in _EXPORTS.items():
        if name in names:
            globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _notebook_html(result: Any) -> str:
    from knotalign.views.html import notebook_output

    return notebook_output(result)


_notebook.render_with(_notebook_html)
