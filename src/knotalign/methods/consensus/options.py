"""The options of ``consensus``."""

from knotalign.support.options import Option, OptionTable, Shared


class ConsensusOption(OptionTable):
    given = Option(
        False, "test the alignment's own SS_cons, and predict nothing", heading="structure"
    )
    knots = Option(True, "allow no crossing pairs", flags=("--no-knots",))
    threads, max_memory, seed = Shared.threads, Shared.max_memory, Shared.seed
