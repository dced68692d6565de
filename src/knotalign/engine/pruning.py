"""The settings of pruning by belief propagation. A heuristic."""

from dataclasses import dataclass

from knotalign import _core

_LEAST_POSITIONS = 100  # a shorter query gets the work limit of this length; chosen by hand


@dataclass(frozen=True)
class Pruning:
    """The defaults were chosen by hand.

    Attributes:
        beta: The inverse temperature of propagation.
        horizon: Later sweeps skip the outer residues whose posterior is below this.
        threshold: The least posterior of a match or deletion that is kept.
        work_per_position: The threshold rises until elimination takes no more products than this.
        doubtful: A target that scores less for each position is propagated from more starts.
        rounds: Each is a forward and a backward sweep. With 0, base pairs are ignored.
        damping: The share of a pair's old message that stays.
    """

    beta: float
    horizon: float
    threshold: float
    work_per_position: float
    doubtful: float = 0
    rounds: int = 2
    damping: float = 0.3

    def work_limit(self, positions: int) -> float:
        return self.work_per_position * max(positions, _LEAST_POSITIONS)

    def apply(self, batch: _core.Batch, positions: int) -> None:
        batch.prune(
            self.beta,
            self.rounds,
            self.damping,
            self.horizon,
            self.threshold,
            self.doubtful,
            self.work_limit(positions),
        )
