"""The sizes beyond which input is refused. Each was chosen by hand, well above real use."""

from knotalign.support.errors import InputError

LINE_LENGTH = 1_000_000_000
QUERY_LENGTH = 100_000
QUERY_PAIRS = 50_000
PAIRS = 1_000_000
CROSSING_PAIRS = 5_000
PROBED_LENGTH = 10_000_000
ROWS = 10_000_000
GRAPH_CELLS = 500_000_000


def check_query(length: int, pairs: int) -> None:
    """Refuse a query of too many positions or pairs."""
    _check(length, QUERY_LENGTH, "positions in a query", "search a genome as the target")
    _check(pairs, QUERY_PAIRS, "pairs in a query", "give one domain at a time")


def check_line(length: int) -> None:
    _check(length, LINE_LENGTH, "characters on a line", "wrap the sequence")


def check_pairs(count: int) -> None:
    _check(count, PAIRS, "pairs in a structure", "split the record")


def check_crossing_pairs(count: int) -> None:
    _check(count, CROSSING_PAIRS, "crossing pairs in one domain", "leave out some of the knots")


def check_rows(count: int) -> None:
    _check(count, ROWS, "rows in an alignment", "take a sample of them")


def check_cells(count: int) -> None:
    _check(count, GRAPH_CELLS, "rows times columns in a graph", "take a sample of the rows")


def _check(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}; {remedy}")
