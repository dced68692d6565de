import json
import math
import random
from collections import Counter
from itertools import count, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs import ROOT

from knotalign import (
    InputError,
    MemoryLimitError,
    Sequence,
    Structure,
    fold,
    read_grammar,
    read_sequences,
    train_grammar,
    write_grammar,
)
from knotalign.methods.fold.ambiguity import all_structures
from knotalign.rna.structure import one_partner_each

HAIRPIN = "GGGGCAAAAGCCCC"
KNOT = "AAGCUGAACGUCAAUCAGCAAUAACAAUAGACGAA"  # made up: ..((((..[[[[...))))..........]]]]..


def random_rna(length, seed=0):
    return "".join(random.Random(seed).choices("ACGU", k=length))


def ensemble(residues, grammar="G6"):
    """The probability of each structure, by ``given``."""
    structures = map(Structure.from_brackets, all_structures(len(residues)))
    results = fold([Sequence("a", residues, s) for s in structures], grammar=grammar, given=True)
    return {found.structure: math.exp(found.log_probability) for found in results}


@pytest.mark.parametrize("grammar", ["default", "G1", "G6"])
def test_given_structures_make_up_the_ensemble_of_the_pair_probabilities(grammar):
    shares = ensemble("GGCAAGCC", grammar)
    assert sum(shares.values()) == pytest.approx(1)
    (found,) = fold("GGCAAGCC", grammar=grammar, posteriors=True)
    assert found.sequence.pair_probabilities
    for i, j, p in found.sequence.pair_probabilities:
        assert p == pytest.approx(sum(shares[s] for s in shares if (i, j) in s.pairs))


def test_optimal_and_samples_follow_the_ensemble():
    shares = ensemble("GGCAAGCC")
    (best,) = fold("GGCAAGCC", grammar="G6", decode="optimal")
    assert math.exp(best.log_probability) == pytest.approx(max(shares.values()))
    drawn = list(fold("GGCAAGCC", grammar="G6", samples=1000))
    assert [each.rank for each in drawn] == list(range(1, 1001))
    for structure, times in Counter(each.structure for each in drawn).items():
        assert times / 1000 == pytest.approx(shares[structure], abs=0.05)


@settings(max_examples=40)
@given(st.data(), st.sampled_from(["mea", "optimal"]), st.booleans())
def test_constraints_hold(data, decode, knots):
    residues = random_rna(40, data.draw(st.integers(0, 999)))
    (model,) = fold(residues, samples=1)
    text = ["."] * 40
    for i, j in model.structure.pairs:
        text[i], text[j] = data.draw(st.sampled_from(["()", "|.", ".|", "..", ".."]))
    for k, symbol in enumerate(model.structure.to_brackets()):
        if symbol == "." and data.draw(st.integers(0, 3)) == 0:
            text[k] = "x"
    (found,) = fold(residues, constraint="".join(text), decode=decode, knots=knots)
    paired = set().union(*found.structure.pairs)
    forced = Structure.from_brackets("".join(each if each in "()" else "." for each in text))
    assert set(forced.pairs) <= set(found.structure.pairs)
    assert all((k in paired) == (each == "|") for k, each in enumerate(text) if each in "|x")
    assert one_partner_each(found.structure) == found.structure


def test_forced_knots_are_kept():
    structure = Structure.from_brackets("..((((..[[[[...))))..........]]]]..")
    (found,) = fold(Sequence("a", KNOT, structure), keep_pairs=True)
    assert set(structure.pairs) <= set(found.structure.pairs)
    assert one_partner_each(found.structure) == found.structure


def test_knots_finds_both_stems_of_the_coronavirus_knot():
    (known,) = read_sequences(ROOT / "examples/sars-cov-2-fse.dbn")
    ((plain,), (found,)) = (fold(known.residues, knots=knots) for knots in (False, True))
    assert not plain.structure.crossing_pairs
    assert found.structure.crossing_pairs >= known.structure.crossing_pairs


@pytest.mark.parametrize("residues", ["", "A", "GC", "N" * 30, "A" * 30, "ggggcaanrgcccct"])
def test_odd_sequences_fold(residues):
    for options in ({}, {"knots": True}, {"decode": "optimal"}):
        (found,) = fold(residues, **options)
        assert (found.sequence.residues, found.structure.length) == (
            residues.upper(),
            len(residues),
        )


def test_more_gamma_gives_more_pairs():
    few, many = (next(fold(random_rna(80), gamma=gamma)).structure for gamma in (0.1, 20))
    assert len(few.pairs) < len(many.pairs)


def test_a_span_makes_long_input_fit():
    long = random_rna(3000)
    with pytest.raises(MemoryLimitError):
        next(fold(long, max_memory="130M"))
    (found,) = fold(long, max_memory="130M", max_span=30, knots=True)
    assert 20 < max(j - i + 1 for i, j in found.structure.pairs) <= 30


def test_input_is_streamed():
    endless = (random_rna(60, seed) for seed in count())
    assert [each.name for each in islice(fold(endless), 2)] == ["sequence_1", "sequence_2"]


def test_samples_depend_on_the_seed_and_not_on_threads_or_place():
    def drawn(sequences, **options):
        return [each.structure for each in fold(sequences, samples=4, **options)]

    sequences = [random_rna(50, seed) for seed in range(5)]
    assert drawn(sequences, threads=1) == drawn(sequences, threads=3) != drawn(sequences, seed=1)
    assert drawn(sequences)[-4:] == drawn(sequences[-1])


@pytest.mark.parametrize("format", ["vienna", "ct", "bpseq", "stockholm"])
def test_each_format_reads_back(run, write, format):
    path = write(f">a=b some text\n{KNOT}\n")
    (record,) = run("fold", path, "--knots", "--format", "json").records()
    (again,) = read_sequences(write(run("fold", path, "--knots", "--format", format).out))
    assert (again.name, again.description, again.residues) == ("a=b", "some text", KNOT)
    assert (record["sequence"], record["structure"]) == (KNOT, again.structure.to_brackets())


def test_the_table_of_probabilities_counts_from_one(run, write, tmp_path):
    table = tmp_path / "pairs.tsv"
    assert run("fold", write(f">=a\n{HAIRPIN}\n"), "--posteriors", table).status == 0
    header, *rows = (line.split("\t") for line in table.read_text().splitlines())
    assert header == ["name", "i", "j", "probability"]
    assert ["'=a", "3", "12"] in [row[:3] for row in rows if float(row[3]) > 0.5]


def test_an_impossible_structure_has_probability_zero(run, write):
    path = write(">a\nGGCC\n(())\n>b\nGGAAGGAACCAACC\n((..[[..))..]]\n")
    outcome = run("fold", path, "--given", "--format", "json")
    a, b = outcome.records()
    assert (a["probability"], a["log_probability"]) == (0, None)
    assert 0 < b["probability"] < 1
    assert "left out the knots of 1" in outcome.err
    assert run("fold", path, "--given").out.startswith(">a probability=0\n")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--max-memory", "100M"], "long: needs --max-memory"),
        (["--constraint", "." * len(HAIRPIN)], "long has length 3000 but the constraint"),
        (["--keep-pairs"], "long has no structure"),
        (["--samples", 200, "--max-memory", "100M"], "for 200 samples"),
    ],
)
def test_one_failure_leaves_the_others(run, write, flags, cause):
    short = f"{HAIRPIN}\n{'.' * len(HAIRPIN)}\n"
    path = write(f">a\n{short}>long\n{random_rna(3000)}\n>b\n{short}")
    outcome = run("fold", path, "--format", "json", *flags)
    assert outcome.status == 3
    assert cause in outcome.err
    assert {json.loads(line)["name"] for line in outcome.out.splitlines()} == {"a", "b"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--grammar", "G9"], "no grammar is named"),
        (["--gamma", "nan"], "gamma must lie"),
        (["--gamma", 2, "--decode", "optimal"], "gamma is for"),
        (["--samples", 2, "--decode", "mea"], "use one"),
        (["--samples", 2, "--knots"], "knots"),
        (["--samples", 2, "--format", "bpseq"], "use --format ct"),
        (["--samples", 0], "samples must lie"),
        (["--max-span", 0], "--max-span must lie"),
        (["--constraint", "(("], "the constraint: column 1"),
        (["--posteriors", "-"], "same file"),
    ],
)
def test_bad_usage_is_refused(run, write, flags, cause):
    outcome = run("fold", write(HAIRPIN), *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_probabilities_never_replace_the_input(run, write):
    path = write(HAIRPIN)
    assert run("fold", path, "--posteriors", path).status == 2
    assert path.read_text() == HAIRPIN


def test_a_grammar_is_shown_trained_and_used(run, write, tmp_path):
    rules, trained = write(run("grammar", "show", "G6").out), tmp_path / "trained.json"
    sequences = write(">a\nCAAAAGGGGAAAA\n")
    assert "has no parameters" in run("fold", sequences, "--grammar", rules).err
    # '>' opens a pair here, and A pairs with A.
    data = write("# STOCKHOLM 1.0\ns CAAAAGGGGAAAA\n#=GR s SS .>>>>....<<<<\n//\n" * 30)
    assert run("train", "grammar", data, "--grammar", rules, "-o", trained).status == 0
    for flags in (["--parameters"], ["--grammar"], ["--grammar", "G6", "--parameters"]):
        assert run("fold", sequences, *flags, trained).out.endswith("\n.((((....))))\n")
    assert "other rules" in run("fold", sequences, "--grammar", "G5", "--parameters", trained).err


def test_a_stored_grammar_folds_alike(tmp_path):
    grammar = train_grammar([next(fold(HAIRPIN)).sequence], "G6S")
    write_grammar(grammar, path := tmp_path / "grammar.json.gz")
    first, second = (next(fold(KNOT, grammar=each)) for each in (grammar, read_grammar(path)))
    assert (first.log_partition, first.structure) == (second.log_partition, second.structure)


def test_bad_rules_are_located(write):
    path = write("grammar mine\n\nS -> ( T )\n")
    with pytest.raises(InputError) as caught:
        read_grammar(path)
    assert (caught.value.source, caught.value.line) == (str(path), 3)


def test_the_check_gives_a_witness_for_ambiguous_grammars_alone(run, write):
    mine = write("S -> . S | S . | ( S ) | empty\n")
    records = run("grammar", "check", "G1", "G2", mine, "G6", "--format", "json").records()
    assert [each["ambiguous"] for each in records] == [True, True, True, False]
    assert [(each["witness"], each["parses"]) for each in records[2:]] == [(".", 2), (None, None)]


@pytest.mark.parametrize("options", [{}, {"decode": "optimal"}, {"knots": True}])
def test_a_long_run_of_n_is_no_stem(options):
    (found,) = fold(HAIRPIN + "N" * 30, **options)
    assert found.structure.to_brackets() == "(((((....)))))" + "." * 30


def test_a_run_of_n_pairs_where_the_user_says():
    known = Sequence("n", "N" * 12, Structure.from_brackets("((((....))))"))
    assert next(fold(known, keep_pairs=True)).structure == known.structure
    assert next(fold(known, given=True)).log_probability > -math.inf
    assert next(fold(known, constraint="|..........|")).structure.pairs == ((0, 11),)


def test_a_strand_break_fails_its_own_record_alone(run, write):
    outcome = run("fold", write(f">two\nGGGG&CCCC\n>one\n{HAIRPIN}\n"))
    assert outcome.status == 3
    assert "two has a strand break" in outcome.err
    assert outcome.out == f">one\n{HAIRPIN}\n(((((....)))))\n"
