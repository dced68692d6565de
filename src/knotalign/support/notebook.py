"""How objects show themselves in Jupyter."""

from collections.abc import Callable

_renderers: list[Callable[[object], str]] = []


def render_with(renderer: Callable[[object], str]) -> None:
    """The views lie layers above the objects, so the package hands them down on import."""
    _renderers[:] = [renderer]


class Shown:
    __slots__ = ()

    def _repr_html_(self) -> str:
        return _renderers[0](self)
