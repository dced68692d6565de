import numpy as np

from knotalign.methods.fold_align.consan.pins import predicted_pins


def test_pins_are_the_likeliest_matches_and_then_the_most_central():
    posteriors = np.diag(np.float32([0.99, 1, 0.5, 0.99, 0.99, 0.99, 0.99, 0.95, 0.96]))
    assert predicted_pins(posteriors, 2, 1) == ((1, 1), (5, 5))
    assert sorted(i for i, _ in predicted_pins(posteriors, None, 1)) == [0, 1, 3, 4, 5, 6, 8]
    assert predicted_pins(posteriors, None, 3) == ((1, 1), (5, 5), (8, 8))
    assert predicted_pins(posteriors / 2, None, 1) == ()
    assert predicted_pins(posteriors[:0], None, 1) == ()
