"""What the page offers. Fields, options and formats have the names that the commands give them."""

from dataclasses import dataclass
from typing import Any

from knotalign.methods.align.options import AlignOption, ScoringOption
from knotalign.methods.compare.options import CompareOption
from knotalign.methods.fold.options import FoldOption
from knotalign.methods.search.options import SearchOption
from knotalign.results.writers import formats_of
from knotalign.support.options import Option


@dataclass(frozen=True)
class Input:
    """A field that takes pasted text or a file. ``example`` names a file of ``examples``."""

    name: str
    label: str
    hint: str
    example: str
    required: bool = True


@dataclass(frozen=True)
class Menu:
    """The field of an option. The page starts with ``suggested`` chosen, if there is one."""

    option: Option[Any]
    suggested: str | None = None

    @property
    def default(self) -> str:
        """What a form without this field gets."""
        return next(iter(self.option.menu))

    def value(self, entry: str) -> Any:
        return entry == "yes" if isinstance(self.option.default, bool) else self.option.parse(entry)


@dataclass(frozen=True)
class Task:
    name: str
    summary: str
    inputs: tuple[Input, ...]
    menus: tuple[Menu, ...]
    result_type: str

    @property
    def formats(self) -> tuple[str, ...]:
        """Those of the command, less the text view, for which the page itself stands."""
        return tuple(name for name in formats_of(self.result_type) if name != "text")

    def arguments(self, entries: dict[str, str]) -> dict[str, Any]:
        """The keyword arguments that the chosen entries stand for."""
        return {menu.option.name: menu.value(entries[menu.option.name]) for menu in self.menus}


_QUERY = Input(
    "query",
    "Known structure or family",
    "A sequence with its structure (dot-bracket, CT, BPSEQ), a Stockholm alignment, or a model.",
    "sars-cov-2-fse.dbn",
)
_SEQUENCES = "FASTA, or one bare sequence. RNA or DNA."
_STRUCTURES = "A sequence with its structure (dot-bracket, CT, BPSEQ), or several."

_ALIGN = Task(
    "align",
    "Align sequences to an RNA whose structure is known, pseudoknots included.",
    (_QUERY, Input("targets", "Sequences to align", _SEQUENCES, "coronavirus-fse.fa")),
    (Menu(ScoringOption.mode), Menu(AlignOption.decode), Menu(AlignOption.exact)),
    "AlignedTarget",
)
_COMPARE = Task(
    "compare",
    "Align known structures with each other, and measure how much they differ.",
    (
        Input("a", "First structure", _STRUCTURES, "sars-cov-2-fse.dbn"),
        Input(
            "b",
            "Second structure",
            "Leave this empty to compare all structures of the first box with each other.",
            "mers-cov-fse.dbn",
            required=False,
        ),
    ),
    (Menu(CompareOption.scoring),),
    "Comparison",
)
_FOLD = Task(
    "fold",
    "Predict the structure of each sequence on its own.",
    (Input("sequences", "Sequences to fold", _SEQUENCES, "coronavirus-fse.fa"),),
    (Menu(FoldOption.knots, "yes"),),
    "Folded",
)
_SEARCH = Task(
    "search",
    "Find a structure or family in genomes or contigs, on both strands.",
    (_QUERY, Input("database", "Sequences to search", "FASTA, compressed or not.", "contig.fa")),
    (Menu(SearchOption.evalue, "0.01"),),
    "SearchResult",
)

TASKS = {task.name: task for task in (_ALIGN, _COMPARE, _FOLD, _SEARCH)}
