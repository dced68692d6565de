"""The first promise, and the layers that import-linter cannot see."""

import ast

import pytest
from inputs import ROOT
from surface import surface


def test_nothing_that_was_released_has_gone():
    released = [
        line
        for path in sorted(ROOT.glob("tests/stored/surface-*.txt"))
        for line in path.read_text().splitlines()
    ]
    assert "python align(exact) defaults to False" in released
    assert sorted(set(released) - set(surface())) == []


@pytest.mark.parametrize(
    "layer", [path.name for path in ROOT.glob("src/knotalign/[a-z]*/") if path.is_dir()]
)
def test_only_the_faces_import_the_public_names(layer):
    taken = {
        alias.name
        for path in ROOT.glob(f"src/knotalign/{layer}/**/*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module == "knotalign"
        for alias in node.names
    }
    assert layer in ("cli", "web") or taken <= {"_core"}
