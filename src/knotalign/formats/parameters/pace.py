"""Tree decompositions in the ``.td`` format of the PACE challenge."""

from knotalign.engine.decomposition import TreeDecomposition
from knotalign.formats.source import Source, open_lines
from knotalign.support.errors import InputError, located


def read_decomposition(source: Source) -> TreeDecomposition:
    """Read ``s td BAGS WIDTH+1 VERTICES``, then ``b BAG VERTEX…`` and ``BAG BAG`` lines."""
    header: list[int] = []
    bags: dict[int, frozenset[int]] = {}
    edges = []
    with open_lines(source) as lines:
        for number, line in lines:
            words = line.split()
            if not words or words[0] == "c":
                continue
            with located(line=number):
                if not header:
                    if words[:2] != ["s", "td"] or len(words) != 5:
                        raise InputError("expected 's td BAGS LARGEST_BAG VERTICES'")
                    header = _numbers(words[2:])
                elif words[0] == "b" and len(words) > 1:
                    bag, *vertices = _numbers(words[1:])
                    if bag in bags or not 1 <= bag <= header[0]:
                        raise InputError(f"bag {bag} is repeated, or not one of 1 to {header[0]}")
                    if len(vertices) > header[1] or max(vertices, default=0) > header[2]:
                        raise InputError(f"bag {bag} exceeds the sizes on the 's td' line")
                    bags[bag] = frozenset(vertex - 1 for vertex in vertices)
                elif len(words) == 2:
                    a, b = _numbers(words)
                    edges.append((a - 1, b - 1))
                else:
                    raise InputError("expected 'b BAG VERTEX...', or two bags that are joined")
        if not header:
            raise InputError("the file is empty")
        if len(bags) != header[0]:
            raise InputError(f"the 's td' line promises {header[0]} bags, but {len(bags)} follow")
    return TreeDecomposition([bags[bag] for bag in sorted(bags)], edges)


def _numbers(words: list[str]) -> list[int]:
    for word in words:
        if not (word.isdecimal() and len(word) < 10):
            raise InputError(f"{word!r} is not a count or an index")
    return [int(word) for word in words]
