"""Every row of the table of writers, from Python and from the command."""

import io
import json
import subprocess
import sys
import threading
from dataclasses import replace
from itertools import chain, combinations
from pathlib import Path

import pytest

import knotalign as ka
from knotalign.results.writers import FORMATS, WRITERS, formats_of
from knotalign.support.fan_out import fan_out

EXAMPLES = Path(__file__).parents[2] / "examples"
QUERY, OTHER, FAMILY, TARGETS = (
    EXAMPLES / name
    for name in ("sars-cov-2-fse.dbn", "mers-cov-fse.dbn", "fse-family.sto", "coronavirus-fse.fa")
)
LIBRARY = EXAMPLES.parent / "tests" / "stored" / "library-1.kal"
SMALL = ">a\nGGCACGAGCCACG\n(((.[[.))).]]\n>b\nGCGCAAAGCGC\n((((...))))\n"
pytestmark = pytest.mark.filterwarnings("ignore::knotalign.KnotalignWarning")


def first(path):
    return next(ka.read(path))


def both():
    return first(QUERY), first(OTHER)


def targets():
    return ka.read_sequences(TARGETS)


def searched():
    return ka.search(ka.read("small.dbn"), ka.read_sequences("small.dbn"))


# For each result type: the arguments of its command, and the same work in Python.
CASES = {
    "Sequence": ([QUERY], lambda: first(QUERY)),
    "Alignment": ([FAMILY], lambda: first(FAMILY)),
    "AlignedTarget": (
        [FAMILY, TARGETS],
        lambda: ka.align(first(FAMILY), targets(), posteriors=True),
    ),
    "SearchResult": (["small.dbn"] * 2, searched),
    "Hit": (["small.dbn"] * 2, lambda: [hit for each in searched() for hit in each.hits]),
    "ScanResult": (
        [FAMILY, EXAMPLES / "contig.fa"],
        lambda: ka.scan(first(FAMILY), ka.read_sequences(EXAMPLES / "contig.fa")),
    ),
    "Comparison": (["small.dbn"], lambda: ka.compare(*ka.read("small.dbn"), posteriors=True)),
    "AlignmentGraph": ([TARGETS, "--name", "x"], lambda: replace(ka.msa(targets()), name="x")),
    "Folded": ([QUERY, "--knots"], lambda: ka.fold(first(QUERY), knots=True, posteriors=True)),
    "FoldedPair": ([QUERY, OTHER], lambda: ka.fold_align(*both())),
    "Consensus": ([FAMILY], lambda: ka.consensus(first(FAMILY))),
    "ConservedKnot": ([FAMILY], lambda: ka.discover([first(FAMILY)])),
    "ScoredRow": ([FAMILY, FAMILY], lambda: ka.score(first(FAMILY), first(FAMILY))),
    "Inspection": ([FAMILY], lambda: replace(ka.inspect(first(FAMILY)), format="stockholm")),
    "FamilyLabels": ([LIBRARY], lambda: ka.read_library(LIBRARY).labels),
    "Evaluation": ([FAMILY, FAMILY], lambda: ka.evaluate(first(FAMILY), first(FAMILY))),
    "Witness": (["G1"], lambda: ka.find_ambiguity("G1")),
    "Picture": ([QUERY], lambda: ka.draw(first(QUERY))),
    "Model": (["small.dbn"], lambda: map(ka.build, ka.read("small.dbn"))),
    "TrainedScoring": (
        [FAMILY, "--steps", "1"],
        lambda: ka.train_scoring([first(FAMILY)], steps=1),
    ),
    "Grammar": ([QUERY], lambda: ka.train_grammar([first(QUERY)])),
    "PairGrammar": ([FAMILY], lambda: ka.train_pair_grammar([first(FAMILY)])),
}


def written(results, format, **options):
    out = io.StringIO()
    ka.write(results, out, format=format, **options)
    return out.getvalue()


@pytest.mark.parametrize("name", WRITERS)
def test_python_writes_the_commands_bytes_in_every_format(name, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.dbn").write_text(SMALL)
    arguments, compute = CASES[name]
    row, results = WRITERS[name], compute()
    results = list(results) if hasattr(results, "__iter__") else [results]
    assert isinstance(results[0], getattr(ka, name))
    command = [*row.command.split(), *arguments]
    paths, together = {}, []
    if "posteriors" in row.writers:
        paths["posteriors"] = tmp_path / "posteriors"
        command += ["--posteriors", paths["posteriors"]]
    for format in formats_of(name):
        extensions = FORMATS[format].extensions
        path = paths[format] = tmp_path / (format + "".join(extensions[:1]))
        if format == "rules":
            assert run("grammar", "show", "default", "-o", path).status == 0
        elif name == "Alignment" and format in ("dbn", "bpseq"):
            assert "holds one record" in run(*command, "--format", format).err
            with pytest.raises(ka.InputError, match="holds one record"):
                written(results, format)
            del paths[format]
        elif extensions:
            together += ["-o", path]
        else:
            assert run(*command, "--format", format, "-o", path).status == 0
    outcome = run(*command, *together)
    assert outcome.status == 0, outcome.err
    for format in paths:
        ka.write(iter(results), tmp_path / "python", format=format)
        ours, theirs = (tmp_path / "python").read_bytes(), paths[format].read_bytes()
        if name == "Hit" and format in ("html", "text"):  # a bare hit lacks the search's summary
            assert results[0].target.encode() in ours
        elif format == "pdf":  # the converter's bytes vary from call to call
            assert ours[:5] == theirs[:5] == b"%PDF-"
            assert len(ours) == pytest.approx(len(theirs), rel=0.01)
        else:
            assert ours == theirs != b"", format


def test_each_query_gets_its_own_alignment(run, write):
    queries = write(QUERY.read_text() + OTHER.read_text())
    results = list(chain.from_iterable(ka.align(query, targets()) for query in both()))
    for format in ("stockholm", "fasta", "html"):
        assert written(results, format) == run("align", queries, TARGETS, "--format", format).out
    with pytest.raises(ka.InputError, match="merge those of each query"):
        ka.merge(results)


def test_targets_aligned_one_at_a_time_share_an_alignment():
    singly = [next(ka.align(first(FAMILY), target)) for target in targets()]
    assert written(singly, "stockholm") == written(ka.align(first(FAMILY), targets()), "stockholm")


@pytest.mark.parametrize("seed", [False, True])
def test_merged_targets_are_the_commands_alignment(seed, run, write):
    out = run("align", FAMILY, TARGETS, *["--include-seed"] * seed).out
    results = list(ka.align(first(FAMILY), targets()))
    assert written(results, "stockholm", include_seed=seed) == out
    merged = ka.merge(results, include_seed=seed)
    assert merged == first(write(out))
    assert len(merged.rows) == len(results) + seed * len(first(FAMILY).rows)


def test_a_distance_matrix_keeps_the_order_of_the_input(run):
    results = ka.compare_all(combinations(ka.read_sequences(FAMILY), 2))
    assert written(results, "phylip") == run("compare", FAMILY, "--format", "phylip").out


def test_grammars_without_a_witness_are_written_by_name(run):
    found = {name: ka.find_ambiguity(name) for name in ("G1", "G6")}
    assert written(found, "table") == run("grammar", "check", "G1", "G6").out


def test_no_results_give_a_header_only_with_their_type():
    assert written([], "table") == ""
    assert written([], "table", result_type=ka.ConservedKnot).split()[:2] == ["family", "rank"]


def test_the_extension_chooses_the_format(tmp_path):
    ka.write(ka.fold("GGGGAAAACCCC"), tmp_path / "a.json")
    ka.write(ka.fold("GGGGAAAACCCC"), tmp_path / "a.unknown")
    assert json.loads((tmp_path / "a.json").read_text())["sequence"] == "GGGGAAAACCCC"
    assert (tmp_path / "a.unknown").read_text().startswith(">")


def test_what_cannot_be_written_is_refused():
    folded = list(ka.fold("GGGGAAAACCCC"))
    with pytest.raises(ka.InputError, match="use vienna, json"):
        written(folded, "bed")
    with pytest.raises(ka.InputError, match="include_seed"):
        written(folded, "html", include_seed=True)
    with pytest.raises(ka.InputError, match="posteriors=True"):
        written(ka.align(first(QUERY), targets()), "posteriors")
    with pytest.raises(TypeError, match="both Folded and Sequence"):
        written([*folded, first(QUERY)], "vienna")


def test_format_is_for_the_outputs_without_an_extension(run, tmp_path):
    outcome = run("fold", QUERY, "-o", tmp_path / "a.ct", "-o", "-", "--format", "json")
    assert outcome.out == run("fold", QUERY, "--format", "json").out
    assert (tmp_path / "a.ct").read_text() == run("fold", QUERY, "--format", "ct").out
    unused = run(
        "fold", QUERY, "-o", tmp_path / "b.ct", "-o", tmp_path / "b.sto", "--format", "json"
    )
    assert (unused.status, "is for none" in unused.err) == (2, True)
    assert "twice" in run("fold", QUERY, "-o", tmp_path / "c", "-o", tmp_path / "c").err


@pytest.mark.parametrize("names", [("a.json", "a.bpseq"), ("a.bpseq", "a.json")])
def test_if_one_output_fails_none_appears(names, run, tmp_path):
    threads = threading.active_count()
    outcome = run(
        "fold", TARGETS, "--threads", 1, "-o", tmp_path / names[0], "-o", tmp_path / names[1]
    )
    assert (outcome.status, "BPSEQ holds one" in outcome.err) == (2, True)
    assert not list(tmp_path.iterdir())
    assert threading.active_count() == threads


def test_the_stream_does_not_run_far_ahead_of_any_reader():
    seen, leads = [], []
    fan_out(range(2000), [lambda items: leads.extend(k - len(seen) for k in items), seen.extend])
    assert seen == list(range(2000))
    assert max(leads) < 20


def test_listing_the_formats_does_not_import_numpy():
    code = (
        "import sys; from knotalign.cli.program import build_parser; build_parser(); "
        "assert 'numpy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
