"""Fuzz the reader with atheris: any exception but InputError is a fault.

Arguments go to libFuzzer, as in ``python tools/fuzz.py -max_total_time=60``.
"""

import gc
import runpy
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from types import FunctionType

import atheris

from knotalign import InputError, formats, read_alignments, read_sequences
from knotalign.formats.reader import read_with_formats

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "build/fuzz"


def instrument():
    """One function at a time: atheris's import hook does not see an editable install."""
    for module in walk_packages(formats.__path__, "knotalign.formats."):
        with suppress(ImportError):
            import_module(module.name)
    package = str(Path(formats.__file__).parents[1])
    for each in gc.get_objects():
        if type(each) is FunctionType and each.__code__.co_filename.startswith(package):
            atheris.instrument_func(each)


def read_all_ways(data):
    path = FOLDER / "input"
    path.write_bytes(data)
    for reader in (read_with_formats, read_sequences, read_alignments):
        with suppress(InputError):
            list(reader(path))


def main():
    corpus = FOLDER / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for name, text in runpy.run_path(str(ROOT / "tests/samples.py"))["SAMPLES"].items():
        (corpus / name).write_text(text)
    instrument()
    warnings.simplefilter("ignore")
    defaults = ["-max_total_time=20", "-timeout=10", "-seed=1", f"-artifact_prefix={FOLDER}/"]
    atheris.Setup([sys.argv[0], *defaults, *sys.argv[1:], str(corpus)], read_all_ways)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
