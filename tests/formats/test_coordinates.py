"""Whole and damaged files of one tRNA's coordinates."""

import re

import pytest

from knotalign import Structure

pytest.importorskip("gemmi")
pytest.importorskip("rnapolis")

CLOVERLEAF = Structure.from_brackets(
    "(((((((..((((........)))).((((.........)))).....(((((.......))))))))))))...."
)


@pytest.mark.parametrize(
    "file", ["structures-3d/1EHZ.cif", "structures-3d/1EHZ.pdb", "annotations-3d/rnaml/1EHZ.xml"]
)
@pytest.mark.parametrize("flags", [(), ("--no-knots",)])
def test_a_trna_is_a_cloverleaf(run, shared, file, flags):
    outcome = run("convert", shared / "data" / file, "--format", "vienna", *flags)
    nested = Structure.from_brackets(re.sub(r"[^()]", ".", outcome.out.split()[-1]))
    assert set(CLOVERLEAF.pairs) <= set(nested.pairs)
    assert "incomplete" not in outcome.err


@pytest.mark.parametrize("suffix", ["cif", "pdb"])
@pytest.mark.parametrize("keeps", ["start", "start and end", "atoms"])
def test_a_cut_file_is_called_incomplete(run, write, shared, suffix, keeps):
    lines = (shared / f"data/structures-3d/1EHZ.{suffix}").read_text().splitlines(keepends=True)
    atoms = [k for k, line in enumerate(lines) if line.startswith(("ATOM", "HETATM"))]
    kept = lines[: atoms[900]] + lines[atoms[-1] + 1 :] * (keeps == "start and end")
    if keeps == "atoms":
        columns = [line for line in lines if line.startswith("_atom_site.")]
        phosphorus = next(k for k in atoms[900:] if lines[k].split()[2] == "P")
        kept = ["data_x\nloop_\n", *columns] * bool(columns) + lines[atoms[0] : phosphorus + 5]
    assert "possibly incomplete" in run("convert", write("".join(kept)), "--format", "vienna").err


@pytest.mark.parametrize("start", ["DATA_", "data_global\n_journal.year 2000\n\ndata_"])
def test_the_block_with_atoms_is_read(run, write, shared, start):
    path = shared / "data/structures-3d/1EHZ.cif"
    changed = write(path.read_text().replace("data_", start, 1))
    assert (
        run("convert", changed, "--format", "ct").out == run("convert", path, "--format", "ct").out
    )
