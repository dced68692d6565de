"""The mean of a family's trained scores and its covariance model's."""

from dataclasses import replace

import numpy as np
import pytest
from inputs import family

from knotalign import Alignment, InputError, Structure, build
from knotalign.profile.blend import Blend
from knotalign.profile.covariance.build import covariance_model
from knotalign.profile.covariance.scores import scores_of
from knotalign.profile.trained import default_scoring, scoring_from_json, scoring_to_json

KNOT = ".((((..[[[..))))....]]]..(((....)))."


def built(query, *weights, **options):
    scoring = replace(default_scoring(), _blend=Blend(*weights))
    return build(query, scoring=scoring, evalues=False, **options)


def same(first, second):
    return all(np.array_equal(values, vars(second)[name]) for name, values in vars(first).items())


def test_single_structures_and_search_scores_are_not_blended():
    seed = family(KNOT)
    row = next(seed.sequences())
    assert same(built(row, 0.5, 0.5)._scores, built(row)._scores)
    assert same(built(seed, 0.5, 0.5)._search_scores, built(seed)._search_scores)
    assert built(seed, 0.5, 0.5)._scoring_id != built(seed)._scoring_id


def test_what_the_covariance_model_lacks_keeps_its_trained_score():
    """The RF line makes column 5 a position, but too few rows fill it for cmbuild."""
    rows = ("GCGAAUAGCAUC", "CGCUAUACGAUG", "GGGAA-ACCUUC", "AUCCA-GAUACG", "UACAG-AUAAUG")
    knot = Structure.from_brackets("(([....))..]")
    seed = Alignment(tuple("abcde"), rows, knot, column_annotations={"RF": "x" * 12})
    trained, blended = built(seed, use_rf=True)._scores, built(seed, 0, 1, use_rf=True)
    covariance = covariance_model(blended)
    structure, own = scores_of(covariance)
    assert (blended.structure.length, structure.length) == (12, 11)
    scores = blended._scores
    assert np.array_equal(scores.bases, np.insert(own.bases, 5, trained.bases[5], axis=0))
    assert np.array_equal(scores.gaps[1:5], own.gaps[1:5])
    assert np.array_equal(scores.gaps[5:7], trained.gaps[5:7])
    assert np.array_equal(scores.gaps[7:12], own.gaps[6:11])
    assert np.array_equal(scores.pairs, [*own.pairs, trained.pairs[2]])


def test_the_covariance_model_counts_for_more_in_a_long_family():
    blend = Blend(0.6, 0.2)
    assert blend.weights(50) == blend.weights(700) == (0.6, 0.2)
    assert blend.weights(1050) == pytest.approx((0.57, 0.31))
    assert blend.weights(1400) == blend.weights(9000) == pytest.approx((0.54, 0.42))


def test_negative_weights_are_refused():
    with pytest.raises(InputError, match="cannot be negative"):
        scoring_from_json(scoring_to_json(default_scoring()) | {"blend": [1, -0.5]})
