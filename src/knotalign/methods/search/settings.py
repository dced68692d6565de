"""What a query's hits depend on, besides the query and the database."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Settings:
    """Each is the argument of ``search`` with the same name."""

    filters: bool = True
    method: Literal["full", "stems"] = "full"
    stem_filter: bool = False
    max_null_stems: int | None = None
    seed: int = 0
    glocal: bool = False
    truncated: bool = True
    stem_candidates: int = 10

    @property
    def filters_by_stems(self) -> bool:
        return self.stem_filter and self.filters and self.method == "full"

    @property
    def sums_locally(self) -> bool:
        return self.method == "full" and not self.glocal
