"""Grammars from files."""

from knotalign.formats.parameters.stored import decoded_json
from knotalign.formats.source import Source, open_lines
from knotalign.methods.fold.grammar import Grammar, grammar_from_json, parse_grammar


def read_grammar(source: Source) -> Grammar:
    """Load what ``write_grammar`` or ``knotalign train grammar`` stored, or a text of rules."""
    with open_lines(source) as lines:
        text = "\n".join(line for _, line in lines)
        is_stored = text.lstrip().startswith("{")
        return grammar_from_json(decoded_json(text)) if is_stored else parse_grammar(text)
