"""Inside against a list of every parse, and against Infernal; and the reader of its files."""

import pickle
import shutil
import subprocess
from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knotalign import _core
from knotalign.formats.parameters.infernal import parse_covariance_models
from knotalign.methods.search.covariance.inside import CovarianceScorer, Pass
from knotalign.profile.covariance import model as kinds
from knotalign.profile.covariance.model import CovarianceModel, guide_tree, states_of
from knotalign.rna.alphabet import SHARES, encode
from knotalign.rna.structure import Structure
from knotalign.support.errors import InputError, MemoryLimitError

BUDGET = _core.Budget(2**30)
UNBANDED = [Pass(1e4, np.inf, 0)]
LEFT, RIGHT = (kinds.MP, kinds.ML, kinds.IL), (kinds.MP, kinds.MR, kinds.IR)
SHAPES = ["..", "(.)", ".().", "()()", "(().())"]


def random_model(rng, brackets, insertion=1.0, match=1.0, spread=0.7):
    partners = [-1] * len(brackets)
    for i, j in Structure.from_brackets(brackets).pairs:
        partners[i], partners[j] = j, i
    nodes = guide_tree(partners)
    states = states_of(nodes)
    transitions = np.zeros((len(states.kind), 6))
    for row, first, count in zip(transitions, states.first_child, states.children, strict=True):
        children = states.kind[first : first + count]
        weights = rng.uniform(0.2, 1, count)
        weights[np.isin(children, (kinds.IL, kinds.IR))] *= insertion
        weights[np.flatnonzero(~np.isin(children, (kinds.IL, kinds.IR)))[:1]] *= match
        row[:count] = weights / weights.sum()
    singles, pairs = (
        rng.dirichlet([spread] * size, rows) * 0.96 + 0.04 / size
        for size, rows in ((4, len(transitions)), (16, brackets.count("(")))
    )
    singles[np.isin(states.kind, (kinds.IL, kinds.IR)) & (match > 1)] = 0.25
    columns = np.arange(len(brackets))
    return CovarianceModel(nodes, transitions, singles, pairs, columns, 2 * len(brackets) + 9)


def parser(cm, glocal, least=0.0):
    """The begin states, and a function that lists a state's parses of a given length.

    A parse is its transitions' probability, and for each emission its odds and residues.
    """
    states, nodes = states_of(cm.nodes), cm.nodes.tolist()
    firsts = np.searchsorted(states.node, range(len(nodes)))
    inner = [firsts[n] for n in range(2, len(nodes)) if nodes[n] <= kinds.MATR]
    begins = {0: 1} if glocal else {3: 0.95} | {v: 0.05 / len(inner) for v in inner}
    ends = [
        firsts[n]
        for n, node in enumerate(nodes)
        if not glocal and kinds.MATP <= node <= kinds.BEGR and nodes[n + 1] != kinds.END
    ]

    @cache
    def parses(v, i, j):
        kind, n = states.kind[v], states.node[v]
        if kind == kinds.E:
            return [(1, ())] * (i == j)
        if kind == kinds.B:
            right = firsts[
                n
                + np.argmax(
                    np.cumsum([(x == kinds.BIF) - (x == kinds.END) for x in nodes[n:]]) == 0
                )
                + 1
            ]
            return [
                (p * q, a + b)
                for k in range(i, j + 1)
                for (p, a), (q, b) in product(parses(v + 1, i, k), parses(right, k, j))
                if p * q > least
            ]
        places = (i,) * (kind in LEFT) + (j - 1,) * (kind in RIGHT)
        i, j = i + (kind in LEFT), j - (kind in RIGHT)
        if i > j:
            return []
        odds = 4 * cm.emissions[v]
        if kind == kinds.MP:
            odds = 16 * cm.pair_probabilities[nodes[:n].count(kinds.MATP)].reshape(4, 4)
        own, end = ((odds, places),) * bool(places), 0.05 / len(ends) if v in ends else 0
        found = [(end * 0.94 ** (j - i), own)]
        for t in range(states.children[v]):
            move = float(cm.transitions[v, t]) / (1 + end)
            found += [(move * p, own + rest) for p, rest in parses(states.first_child[v] + t, i, j)]
        return [each for each in found if each[0] > least]

    return begins, parses


def summed(parses, codes):
    """A residue beyond the codes is summed over."""

    def emitted(odds, places):
        for axis in reversed(range(len(places))):
            if not 0 <= places[axis] < len(codes):
                odds = odds.mean(axis=axis, keepdims=True)
        bits = np.log2(odds)
        for i in places:
            bits = bits[0] if len(bits) == 1 else SHARES[codes[i]] @ bits
        return 2 ** float(bits)

    known = {}
    total = 0
    for p, emissions in parses:
        for odds, places in emissions:
            if (id(odds), places) not in known:
                known[id(odds), places] = emitted(odds, places)
            p *= known[id(odds), places]
        total += p
    return total


def null3(codes):
    counts = SHARES[codes].sum(axis=0)
    counts = counts[counts > 0]
    return np.logaddexp2(0, counts @ np.log2(4 * counts / len(codes)) - 16)


def best_hit(scorer, codes, at_start=False, at_end=False, floor=-1000):
    (hits,) = scorer.envelopes([(codes, at_start, at_end)], floor, -np.inf, BUDGET)
    return max(hits, key=lambda hit: hit.bits)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(SHAPES), st.booleans(), st.integers(2, 4))
def test_the_best_stretch_has_the_sum_of_its_parses(seed, brackets, glocal, residues):
    rng = np.random.default_rng(seed)
    cm = random_model(rng, brackets)
    codes = rng.choice(np.uint8([1, 2, 4, 8, 1, 2, 4, 8, 5, 15]), residues - (len(brackets) > 4))
    begins, parses = parser(cm, glocal)
    bits = {
        (i, j): np.log2(max(p * summed(parses(v, i, j), codes) for v, p in begins.items()))
        - null3(codes[i:j])
        for j in range(len(codes) + 1)
        for i in range(j)
    }
    hit = best_hit(CovarianceScorer(cm, glocal, passes=UNBANDED), codes)
    assert hit.bits == pytest.approx(max(bits.values()), abs=1e-3)
    assert hit.bits == pytest.approx(bits[hit.start, hit.end], abs=1e-3)
    assert hit.bias_bits == pytest.approx(null3(codes[hit.start : hit.end]), abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_a_hit_that_is_cut_off_is_summed_over_what_is_missing(seed):
    rng = np.random.default_rng(seed)
    cm = random_model(rng, ["((.))", "().()"][seed % 2], insertion=0.3, match=30)
    codes, at_start, at_end = rng.choice(np.uint8([1, 2, 4, 8]), 2), seed % 3 > 0, seed % 3 < 2
    _, parses = parser(cm, glocal=True, least=1e-6)
    sums = defaultdict(float)
    for i, j in product(range(-7 * at_start, 2), range(1, 3 + 7 * at_end)):
        if 0 < j - i < 9:
            sums[max(i, 0), min(j, 2), i < 0, j > 2] += summed(parses(0, i, j), codes)
    bits = {
        key: np.log2(odds / [1, 5, 15][key[2] + key[3]]) - null3(codes[key[0] : key[1]])
        for key, odds in sums.items()
        if odds
    }
    hit = best_hit(CovarianceScorer(cm, True, passes=UNBANDED), codes, at_start, at_end)
    key = hit.start, hit.end, "5'" in hit.truncated, "3'" in hit.truncated
    assert key == max(bits, key=bits.get)
    assert hit.truncated != "no"
    assert hit.bits == pytest.approx(bits[key], abs=0.02)


def conserved(stems, seed=0):
    """A model of hairpins, and its consensus."""
    brackets = "..((((((....))))))" * stems
    cm = random_model(np.random.default_rng(seed), brackets, match=200, spread=0.01)
    return cm, np.uint8(1 << cm.hmm().match.argmax(axis=1))


def test_tandem_copies_are_found_one_by_one():
    cm, copy = conserved(3)
    scorer = pickle.loads(pickle.dumps(CovarianceScorer(cm)))
    alone = best_hit(scorer, copy)
    (hits,) = scorer.envelopes([(np.tile(copy, 4), False, False)], 30, -np.inf, BUDGET)
    assert [(hit.start, hit.end) for hit in hits] == [(54 * k, 54 * k + 54) for k in range(4)]
    assert [hit.bits for hit in hits] == pytest.approx([alone.bits] * 4, abs=0.01)
    assert all(hit.band.low[k] <= k < hit.band.high[k] for hit in hits for k in range(54))
    assert scorer.envelopes([(copy, False, False)], 30, alone.band.bits + 1, BUDGET) == [[]]


@pytest.mark.parametrize("stems", [3, 80])
def test_no_score_overflows_or_depends_on_the_instruction_set(stems):
    cm, copy = conserved(stems)
    found = set()
    for width in (16, 32, 64):
        _core.limit_vector_bytes(width)
        hit = best_hit(CovarianceScorer(cm), copy[7:], at_start=True, floor=20)
        found.add((*hit[:5], hit.band.bits, hit.band.low.tobytes(), hit.band.high.tobytes()))
    assert len(found) == 1
    assert (hit.start, hit.end, hit.truncated) == (0, len(copy) - 7, "5'")
    assert 1.2 * len(copy) < hit.bits < 2 * len(copy)
    assert (
        best_hit(CovarianceScorer(cm, truncated=False), copy[7:], True, floor=20).truncated == "no"
    )


def test_the_tables_are_reserved():
    cm, copy = conserved(3)
    with pytest.raises(MemoryLimitError):
        CovarianceScorer(cm).envelopes([(copy, False, False)], 0, -np.inf, _core.Budget(1000))


@pytest.mark.parametrize("glocal", [False, True])
def test_an_e_value_and_its_score_are_inverse(glocal):
    scorer = CovarianceScorer(conserved(3)[0], glocal)
    assert scorer.evalue(scorer.score_for(0.01, 9), 9) == pytest.approx(0.01)
    assert scorer.score_for(0.01, 9) > scorer.score_for(1, 9)


@pytest.fixture(scope="module")
def peer(tmp_path_factory):
    """A made-up family's model file, and one of its members."""
    if not shutil.which("cmbuild"):
        pytest.skip("Infernal is not installed")
    folder, rng = tmp_path_factory.mktemp("infernal"), np.random.default_rng(5)
    brackets = "((((((..((((.....)))).(((((......)))))...((((....))))..))))))..."
    consensus = rng.integers(4, size=len(brackets))
    rows = np.where(rng.random((9, len(brackets))) < 0.15, rng.integers(4, size=(9, 1)), consensus)
    for i, j in Structure.from_brackets(brackets).pairs:
        rows[:, j] = 3 - rows[:, i]
    *texts, member = ("".join("ACGU"[base] for base in row) for row in rows)
    seed = [f"row{k} {text}" for k, text in enumerate(texts)]
    lines = ["# STOCKHOLM 1.0", "#=GF ID made", *seed, f"#=GC SS_cons {brackets}", "//", ""]
    (folder / "made.sto").write_text("\n".join(lines))
    subprocess.run(["cmbuild", "made.cm", "made.sto"], cwd=folder, check=True, capture_output=True)
    text = (folder / "made.cm").read_text()
    tails = "".join(
        f"ECM{mode} 0.5 -4 3 1600000 200000 0.005\n" for mode in ("LC", "GC", "LI", "GI")
    )
    (folder / "made.cm").write_text(text.replace("\nCM\n", f"\n{tails}CM\n"))
    return folder / "made.cm", member


def models_in(text):
    return list(parse_covariance_models(enumerate(map(str.strip, text.splitlines()), 1)))


@pytest.mark.parametrize("glocal", [False, True])
def test_scores_are_infernals(peer, glocal):
    path, member = peer
    flank = "AGCUUAGGCAUCAAUGC"
    targets = {
        "whole": flank + member + flank,
        "inserted": flank + member[:30] + "AUA" + member[30:] + flank,
        "replaced": flank + member[:24] + flank * 2 + member[36:] + flank,
        "ambiguous": flank + member[:9] + "NRN" + member[12:] + flank,
        "no5": member[15:] + flank,
        "no3": flank + member[:-16],
    }
    fasta = path.with_name("targets.fa")
    fasta.write_text("".join(f">{name}\n{text}\n" for name, text in targets.items()))
    flags = ["--cpu", "0", "--toponly", "-Z", "1", "-T", "15", "-o", "/dev/null", *["-g"] * glocal]
    command = ["cmsearch", *flags, "--tblout", "/dev/stdout", path, fasta]
    table = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    rows = [line.split() for line in table.splitlines() if line[0] != "#"]
    assert {row[0] for row in rows} == set(targets)
    ((_, cm),) = models_in(path.read_text())
    scorer = CovarianceScorer(cm, glocal)
    for row in rows:
        hit = best_hit(scorer, encode(targets[row[0]]), True, True, floor=15)
        assert (hit.start + 1, hit.end, hit.truncated) == (int(row[7]), int(row[8]), row[10])
        assert hit.bits == pytest.approx(float(row[14]), abs=0.1 if row[10] == "no" else 0.5)
        assert scorer.evalue(float(row[14]), 1) == pytest.approx(float(row[15]), rel=0.1)


def test_a_damaged_file_is_refused_with_its_line(peer):
    lines = peer[0].read_text().splitlines()
    state = next(k for k, line in enumerate(lines) if line.split()[0] == "MP")
    for damaged, line, cause in (
        (lines[:state], state, "cut short"),
        (lines[:-2], len(lines) - 2, "filter HMM"),
        ([*lines[:state], lines[state] + " 1", *lines[state + 1 :]], state + 1, "MP and 31"),
        ([*lines[:state], lines[state][:-7] + " 9.000", *lines[state + 1 :]], state + 1, "sum to"),
        (["INFERNAL-1 [1.0]"], 1, "cmconvert"),
    ):
        with pytest.raises(InputError, match=cause) as refusal:
            models_in("\n".join(damaged))
        assert refusal.value.line == line
