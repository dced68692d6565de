"""Dot-bracket and WUSS notation."""

from collections.abc import Iterable
from contextlib import suppress
from string import ascii_uppercase

from knotalign.rna.crossing import Pair
from knotalign.support.errors import InputError
from knotalign.support.limits import check_pairs

LETTER_PAIRS = tuple(letter + letter.lower() for letter in ascii_uppercase)
DOT_BRACKET = ("()", "[]", "{}", "<>", *LETTER_PAIRS)
WUSS = ("<>", *LETTER_PAIRS)
UNPAIRED = "._-,:~"

_OPENER = {closer: opener for opener, closer in map(tuple, DOT_BRACKET)}
_CLOSER = {opener: closer for closer, opener in _OPENER.items()}
_TURNED = str.maketrans("<>", "><")


def parse_brackets(text: str) -> list[Pair]:
    """The pairs of a structure line, with one stack for each kind of bracket or letter.

    In older files ``>`` opens a pair. A line is read so if only that balances it.

    >>> parse_brackets("([.)]"), parse_brackets(">>.<<")
    ([(0, 3), (1, 4)], [(1, 3), (0, 4)])
    """
    check_pairs((len(text) - sum(map(text.count, UNPAIRED))) // 2)
    if 0 <= text.find(">") < text.find("<"):
        with suppress(InputError):
            return _matched(text.translate(_TURNED))
    return _matched(text)


def _matched(text: str) -> list[Pair]:
    pairs = []
    stacks: dict[str, list[int]] = {opener: [] for opener in _CLOSER}
    for column, symbol in enumerate(text):
        if symbol in UNPAIRED:
            continue
        if symbol in _CLOSER:
            stacks[symbol].append(column)
        elif symbol not in _OPENER:
            raise InputError(f"column {column + 1}: {symbol!r} is not a structure symbol")
        elif stack := stacks[_OPENER[symbol]]:
            pairs.append((stack.pop(), column))
        else:
            raise InputError(
                f"column {column + 1}: unbalanced {symbol!r} closes nothing; "
                f"add its {_OPENER[symbol]!r} or write '.'"
            )
    if unclosed := [stack[0] for stack in stacks.values() if stack]:
        symbol = text[min(unclosed)]
        raise InputError(
            f"column {min(unclosed) + 1}: unbalanced {symbol!r} is never closed; "
            f"add its {_CLOSER[symbol]!r} or write '.'"
        )
    return pairs


def write_brackets(length: int, layers: Iterable[Iterable[Pair]], symbols: tuple[str, ...]) -> str:
    """Write each layer of pairs with its own symbols."""
    text = ["."] * length
    for depth, layer in enumerate(layers):
        if depth == len(symbols):
            raise InputError(
                f"the structure has more than {depth} layers of crossing pairs, too many for "
                "brackets; 'knotalign convert' can write the input as CT, or with --no-knots"
            )
        for pair in layer:
            for position, symbol in zip(pair, symbols[depth], strict=True):
                if text[position] != ".":
                    raise InputError(
                        f"position {position + 1} has two partners, which brackets cannot show"
                    )
                text[position] = symbol
    return "".join(text)
