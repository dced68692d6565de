"""The release. ``pyproject.toml`` and ``CITATION.cff`` repeat it."""

__version__ = "0.1.0"
