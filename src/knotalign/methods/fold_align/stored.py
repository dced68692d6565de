"""Pair grammars from files."""

from knotalign.formats.parameters.stored import decoded_json
from knotalign.formats.source import Source, open_lines
from knotalign.methods.fold_align.grammar import PairGrammar, pair_grammar_from_json


def read_pair_grammar(source: Source) -> PairGrammar:
    """Load what ``write_pair_grammar`` or ``knotalign train pair-grammar`` stored."""
    with open_lines(source) as lines:
        return pair_grammar_from_json(decoded_json("\n".join(line for _, line in lines)))
