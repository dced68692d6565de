"""The pair grammar against its rules as written, and against every structural alignment."""

import json
import math
import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knotalign import Alignment, InputError, MemoryLimitError, Sequence, Structure, _core
from knotalign.methods.fold_align.chart import Chart, Side, Weights
from knotalign.methods.fold_align.consan.parser import Envelope, PairParser
from knotalign.methods.fold_align.grammar import (
    SIBLINGS,
    TIED_RULES,
    TRANSITIONS,
    PairGrammar,
    edge_transitions,
    pair_grammar_from_json,
    pair_grammar_to_json,
    shipped,
)
from knotalign.methods.fold_align.pins import pinned_band
from knotalign.methods.fold_align.training import derivation, train_pair_grammar
from knotalign.rna.alphabet import SHARES, encode

# Section 4.1 of the thesis. A and B are its Lx and Ly, C and D its Rx and Ry.
RULES = {
    "S": "mS S.match, xA S.gap, yB S.gap, T S.stems, e S.end",
    "A": "mS L.match, xA L.gap, T L.stems, e L.end",
    "B": "mS L.match, yB L.gap, T L.stems, e L.end",
    "T": "Tm T.match, Cx T.gap, Dy T.gap, (P) T.stem, T(P) T.branch",
    "C": "Tm R.match, Cx R.gap, (P) R.stem, T(P) R.branch",
    "D": "Tm R.match, Dy R.gap, (P) R.stem, T(P) R.branch",
    "P": "(P) P.stack, N P.loop",
    "N": "mS N.left, xA N.gap, yB N.gap, Tm N.right, Cx N.gap, Dy N.gap, T(P) N.branch",
}
LONGEST = 6


@cache
def derivations():
    """Every leftmost derivation of short sequences: its transitions, by the columns it emits."""
    found, forms = defaultdict(list), [("S", ())]
    while forms:
        form, used = forms.pop()
        symbol = next((symbol for symbol in form if symbol in RULES), None)
        if max(lengths(form)) > LONGEST:
            continue
        if symbol is None:
            found[form].append(used)
            continue
        for body, name in map(str.split, RULES[symbol].split(",")):
            forms.append((form.replace(symbol, body.strip("e"), 1), (*used, name)))
    return found


def lengths(columns):
    return tuple(sum(map(columns.count, "m()" + own)) for own in "xy")


def nested_structures(places):
    if not places:
        yield ()
        return
    yield from nested_structures(places[1:])
    for k in range(1, len(places)):
        for inner in nested_structures(places[1:k]):
            for rest in nested_structures(places[k + 1 :]):
                yield ((*places[0], *places[k]), *inner, *rest)


@cache
def structural_alignments(n, m):
    """The columns, matches and consensus pairs of each, found without the grammar."""
    found = []
    for size in range(min(n, m) + 1):
        for first in combinations(range(n), size):
            for second in combinations(range(m), size):
                matches = tuple(zip(first, second, strict=True))
                gaps = np.diff([(-1, -1), *matches, (n, m)], axis=0) - 1
                if gaps.all(axis=1).any():
                    continue
                for structure in nested_structures(matches):
                    marks = {i: "(" for i, *_ in structure} | {j: ")" for *_, j, _ in structure}
                    ends = [marks.get(i, "m") for i in first] + [""]
                    columns = "".join(
                        "x" * x + "y" * y + end for (x, y), end in zip(gaps, ends, strict=True)
                    )
                    if "()" not in columns:
                        pairs = tuple((i, j, k, h) for i, k, j, h in structure)
                        found.append((columns, matches, pairs))
    return found


def cells(columns):
    steps = [(0, 0)] + [(column != "y", column != "x") for column in columns]
    return np.cumsum(steps, axis=0).tolist()


def random_grammar(seed):
    generator = np.random.default_rng(seed)
    counts = generator.uniform(0.1, 1, len(TRANSITIONS))
    tables = [generator.uniform(0.05, 1, shape) ** 3 for shape in (4, (4, 4), (16, 16))]
    emissions = [(table + table.T) / 2 / table.sum() for table in tables]
    return PairGrammar(counts / (SIBLINGS @ counts) / TIED_RULES, *emissions, shipped().hmm)


def probability(grammar, a, b, columns, matches, pairs):
    x, y = SHARES[encode(a)], SHARES[encode(b)]
    (used,) = derivations()[columns]
    factors = [grammar.transitions[TRANSITIONS.index(name)] for name in used]
    paired = {end for pair in pairs for end in pair[:2]}
    factors += [x[i] @ grammar.loops @ y[k] for i, k in matches if i not in paired]
    for i, j, k, h in pairs:
        factors.append(np.outer(x[i], x[j]).ravel() @ grammar.stems @ np.outer(y[k], y[h]).ravel())
    for side, shares in enumerate((x, y)):
        matched = {match[side] for match in matches}
        factors += [row @ grammar.singles for i, row in enumerate(shares) if i not in matched]
    return math.prod(factors)


def every_pair(n):
    return list(combinations(range(n), 2))


def assert_agrees(best, posteriors, log_weights):
    """``log_weights`` holds every allowed (matches, pairs)."""
    found = tuple(map(tuple, best.matches.tolist())), tuple(map(tuple, best.pairs.tolist()))
    assert best.log_probability == pytest.approx(max(log_weights.values()))
    assert best.log_probability == pytest.approx(log_weights[found])
    total = np.logaddexp.reduce(list(log_weights.values()))
    assert posteriors.log_partition == pytest.approx(total)
    matched, paired = np.zeros_like(posteriors.matches), Counter()
    for (matches, pairs), weight in log_weights.items():
        for match in matches:
            matched[match] += math.exp(weight - total)
        paired.update(dict.fromkeys(pairs, math.exp(weight - total)))
    assert np.allclose(posteriors.matches, matched, atol=1e-9)
    for pair, share in zip(posteriors.pairs.tolist(), posteriors.pair_probabilities, strict=True):
        paired[tuple(pair)] -= share
    assert all(abs(rest) < 1e-9 for rest in paired.values())


def test_each_structural_alignment_has_one_derivation_which_training_finds():
    sizes = range(LONGEST + 1)
    expected = [each[0] for n in sizes for m in sizes for each in structural_alignments(n, m)]
    assert sorted(expected) == sorted(derivations())
    for columns, (used,) in derivations().items():
        assert sorted(derivation(columns)) == sorted(used)


residues = st.text("ACGUN", max_size=LONGEST)


@settings(max_examples=settings().max_examples // 2)
@given(residues, residues, st.integers(0, 10**6), st.sampled_from(["full", "all", "some"]))
def test_the_parser_agrees_with_enumeration(a, b, seed, kind):
    grammar, generator, n, m = random_grammar(seed), np.random.default_rng(seed), len(a), len(b)
    band, allowed = np.tile([0, m], (n + 1, 1)), [every_pair(n), every_pair(m)]
    if kind == "full":
        allowed = [[(i, j) for i, j in pairs if j - i > 3] for pairs in allowed]
    if kind == "some":
        allowed = [[pair for pair in pairs if generator.random() < 0.7] for pairs in allowed]
        band = np.sort(generator.integers(m + 1, size=(n + 1, 4)))[:, ::3]
        band[0, 0], band[n, 1] = 0, m
    envelope = None if kind == "full" else Envelope(band, *allowed)
    parser = PairParser(grammar, Sequence("a", a), Sequence("b", b), envelope=envelope)
    log_weights = {
        (matches, pairs): math.log(probability(grammar, a, b, columns, matches, pairs))
        for columns, matches, pairs in structural_alignments(n, m)
        if all(pair[:2] in allowed[0] and pair[2:] in allowed[1] for pair in pairs)
        and all(band[i, 0] <= k <= band[i, 1] for i, k in cells(columns))
    }
    if log_weights:
        assert_agrees(parser.best(), parser.posteriors(0), log_weights)
    else:
        for solve in (parser.best, parser.posteriors):
            with pytest.raises(InputError, match="no structural alignment"):
                solve()


@pytest.mark.parametrize("scale", [1, 300], ids=["plain", "overflowing"])
@pytest.mark.parametrize(("n", "m"), [(0, 0), (0, 3), (3, 0), (4, 6), (6, 6)])
def test_any_weights_and_the_expected_transitions(n, m, scale):
    generator = np.random.default_rng(n)

    def draw(*shape):
        return scale * generator.normal(size=shape)

    def side(length):
        pairs = np.array(every_pair(length), dtype=int).reshape(-1, 2)
        return Side(draw(length), pairs, draw(len(pairs)), generator.integers(2, size=len(pairs)))

    logs = draw(len(TRANSITIONS))
    w = Weights(edge_transitions() @ logs, draw(n, m), draw(n, m), draw(2, 2), side(n), side(m), 1)
    log_weights, uses = {}, []
    for columns, matches, pairs in structural_alignments(n, m):
        used = Counter(derivations()[columns][0])
        weight = end_gaps = 0
        for column, (i, k) in zip(columns, cells(columns), strict=False):
            table = w.loop_matches if column == "m" else w.stem_matches
            weight += (
                w.a.gaps[i] if column == "x" else w.b.gaps[k] if column == "y" else table[i, k]
            )
            end_gaps += (column == "x" and k in (0, m)) or (column == "y" and i in (0, n))
        for pair in pairs:
            x, y = every_pair(n).index(pair[:2]), every_pair(m).index(pair[2:])
            weight += w.a.pair_weights[x] + w.b.pair_weights[y]
            weight += w.kinds[w.a.kinds[x], w.b.kinds[y]]
        uses.append([*(used[name] for name in TRANSITIONS), end_gaps])
        log_weights[matches, pairs] = weight + np.dot(uses[-1], [*logs, w.end_gap])
    chart = Chart(w, pinned_band((), n, m), _core.Budget(1e9))
    posteriors, edges = chart.expectations(0, count_edges=True)
    assert_agrees(chart.best(), posteriors, log_weights)
    shares = np.exp(np.array(list(log_weights.values())) - posteriors.log_partition)
    assert np.allclose([*edges[:-1] @ edge_transitions(), edges[-1]], shares @ np.array(uses))


@pytest.mark.parametrize(
    "columns", ["((m)x(m)(x)yy)", "(y(m)yy(m)xx(m)m)x", "((m)(y))(m)", "(((m)mx(m)y(m)my(m)x))"]
)
def test_loops_of_several_branches_weigh_what_their_derivations_do(columns):
    """These are too long to enumerate, so the weights leave one structural alignment."""
    path, logs = np.array(cells(columns)), np.log(random_grammar(1).transitions)
    n, m = path[-1]
    ends = np.array(Structure.from_brackets(re.sub("[mxy]", ".", columns)).pairs)
    loops, gaps = np.full((n, m), -np.inf), [np.full(n, -np.inf), np.full(m, -np.inf)]
    for column, (i, k) in zip(columns, path, strict=False):
        if column in "mxy":
            table, place = {"m": (loops, (i, k)), "x": (gaps[0], i), "y": (gaps[1], k)}[column]
            table[place] = 0
    sides = [Side(gaps[s], path[ends, s], np.zeros(len(ends)), 0 * ends[:, 0]) for s in (0, 1)]
    weights = Weights(edge_transitions() @ logs, loops, np.zeros((n, m)), np.zeros((1, 1)), *sides)
    chart = Chart(weights, pinned_band((), n, m), _core.Budget(1e9))
    expected = sum(logs[TRANSITIONS.index(name)] for name in derivation(columns))
    assert chart.best().log_probability == pytest.approx(expected)
    assert chart.posteriors(0).log_partition == pytest.approx(expected)


def test_a_pinned_band_holds_just_the_alignments_with_its_pins():
    for pins in ([], [(0, 0)], [(1, 2), (2, 3)], [(3, 1)], [(0, 4)]):
        band = pinned_band(pins, 4, 5)
        for columns, matches, _ in structural_alignments(4, 5):
            inside = all(band[i, 0] <= k <= band[i, 1] for i, k in cells(columns))
            assert inside == (set(pins) <= set(matches))


def test_the_order_of_the_sequences_does_not_matter():
    a, b = Sequence("a", "GGGCAUAGCCCAAGCGAAAGC"), Sequence("b", "GCGUUCGCGCAUGGAAACCU")
    forward, backward = (PairParser(shipped(), *two).posteriors(0) for two in ((a, b), (b, a)))
    assert forward.log_partition == pytest.approx(backward.log_partition)
    assert np.allclose(forward.matches, backward.matches.T)


def test_work_is_refused_by_its_size_and_can_be_cancelled():
    long = Sequence("long", "ACGU" * 15)
    with pytest.raises(MemoryLimitError, match="needs max_memory") as refusal:
        PairParser(shipped(), long, long, max_memory="90M").best()
    assert 90 << 20 < refusal.value.needed_bytes < 200 << 20
    budget = _core.Budget(1e9)
    budget.cancel()
    with pytest.raises(RuntimeError, match="cancelled"):
        PairParser(shipped(), long, long, budget=budget).best()


def test_training_counts_with_a_laplace_prior():
    structure = Structure.from_brackets("((...)).")
    grammar = train_pair_grammar([Alignment(("a", "b"), ("GCAAAGC-", "GUA-AACU"), structure)])
    named = dict(zip(TRANSITIONS, grammar.transitions, strict=True))
    # S -> T -> Ry y -> (P) y -> ((P)) y -> ((N)) y -> ((m S)) y -> ((m x Lx)) y -> ((m x m S)) y
    assert [named[name] for name in TRANSITIONS[:4]] == pytest.approx([1 / 7, 1 / 7, 2 / 7, 2 / 7])
    assert named["N.left"] == pytest.approx(2 / 5)
    assert grammar.singles == pytest.approx(np.array([2, 1, 1, 2]) / 6)
    assert grammar.loops[0, 0] == pytest.approx(3 / 18)
    assert grammar.stems[[9, 6, 12], [9, 12, 6]] == pytest.approx(np.array([2, 1.5, 1.5]) / 258)
    with pytest.raises(InputError, match="no consensus structure"):
        train_pair_grammar([Alignment(("a", "b"), ("GC", "GC"))])


def test_a_stored_grammar_is_read_back_and_checked():
    record = json.loads(json.dumps(pair_grammar_to_json(shipped())))
    assert pair_grammar_to_json(pair_grammar_from_json(record)) == record
    for change, cause in (
        ({"version": 99}, "upgrade"),
        ({"singles": [1, 1, 1, 1]}, "sum to 1"),
        ({"loops": [[1]]}, "shape"),
        ({"transitions": {}}, "S.match"),
    ):
        with pytest.raises(InputError, match=cause):
            pair_grammar_from_json(record | change)
    with pytest.raises(InputError, match="symmetric"):
        replace(shipped(), loops=np.arange(1, 17).reshape(4, 4) / 136)
