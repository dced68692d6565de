"""One query's filter and scorer, in a row."""

from knotalign import _core
from knotalign.methods.search.prepare import calibrated, prepare
from knotalign.methods.search.settings import Settings
from knotalign.methods.search.text import Text
from knotalign.methods.search.windows import Candidate, Passed, Stretch
from knotalign.profile.model import Model

__all__ = ["Cascade", "Settings", "calibrated"]


class Cascade:
    def __init__(self, model: Model, settings: Settings, budget: _core.Budget) -> None:
        self._filter, scorer = self._parts = prepare(model, settings, budget)
        self.model, self.reach = scorer.model, scorer.reach
        self.evalue, self.score_for = scorer.evalue, scorer.score_for
        self.stages = self._filter.stages + scorer.stages

    def scan(
        self, stretches: list[Stretch], floor_bits: float, budget: _core.Budget
    ) -> tuple[list[Candidate], list[Passed]]:
        text = Text(stretches)
        windows, filtered = self._filter.windows(text)
        candidates, scored = self._parts[1].candidates(text, windows, floor_bits, budget)
        return candidates, filtered + scored
