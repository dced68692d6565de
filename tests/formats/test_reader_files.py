"""Files that other tools wrote, and damaged ones."""

import csv
import random
from contextlib import suppress

import pytest
from samples import SAMPLES

from knotalign import Alignment, InputError, read_alignments, read_sequences
from knotalign.formats.reader import read_with_formats

pytestmark = pytest.mark.filterwarnings("ignore::knotalign.KnotalignWarning")


def counts(path):
    names, records = zip(*read_with_formats(path), strict=True)
    first = records[0]
    sequence = next(first.sequences()) if isinstance(first, Alignment) else first
    structure = first.structure
    return {
        "format": names[0],
        "records": sum(len(each.rows) if isinstance(each, Alignment) else 1 for each in records),
        "residues_first": len(sequence),
        "pairs": len(structure.pairs) if structure else 0,
        "crossing_pairs": len(structure.crossing_pairs) if structure else 0,
    }


def test_files_of_other_tools(shared):
    folder = shared / "data/formats"
    rows = list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))
    wrong = {
        (row["file"], field): (value, row[field])
        for row in rows
        for field, value in counts(folder / row["file"]).items()
        if str(value) != row[field]
    }
    assert rows
    assert wrong == {}


def test_old_stockholm_where_the_closing_sign_opens(shared):
    first = next(read_sequences(shared / "data/conus/benchmark.stk.gz"))
    assert min(first.structure.pairs)[0] == 5


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = rng.choice([start, start + 1, start + rng.randrange(30), len(data)])
        odd = rng.choice([b"\n", b" ", b"0", b"-1", b"9" * 30, b"&", b">", b"#", "²".encode()])
        filling = rng.choice([b"", odd, odd, rng.randbytes(1), data[start:end] * 2])
        data = data[:start] + filling + data[end:]
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_result_or_an_input_error(write, name):
    rng = random.Random(name)
    for _ in range(80):
        path = write(damaged(SAMPLES[name].encode(), rng), "damaged")
        for reader in (read_with_formats, read_sequences, read_alignments):
            with suppress(InputError):
                list(reader(path))


@pytest.mark.parametrize("name", ["stockholm", "ct", "rnaml", "fastq", "dot-plot"])
def test_a_cut_is_noticed_where_the_format_shows_it(write, name):
    lines = SAMPLES[name].splitlines(keepends=True)
    with pytest.raises(InputError):
        list(read_sequences(write("".join(lines[: len(lines) * 2 // 3]))))
