"""A finished drawing, and its conversion from SVG."""

from dataclasses import dataclass, field
from types import ModuleType

from knotalign.support.errors import InputError

_PNG_SCALE = 2  # pixels of a PNG along each of the SVG, as on a dense screen
_PNG_PIXELS = 60e6  # the most in a PNG, which bounds its memory; chosen by hand


@dataclass(frozen=True)
class Picture:
    """A drawing, which shows itself in Jupyter.

    Attributes:
        svg: One ``svg`` element without scripts, links or ids, so a page may hold it many times.
        width, height: In pixels.
    """

    svg: str = field(repr=False)
    width: int
    height: int

    def to_png(self) -> bytes:
        """At twice the size, or less where that would pass 60 megapixels. Needs ``draw``."""
        scale = min(_PNG_SCALE, (_PNG_PIXELS / (self.width * self.height)) ** 0.5)
        return bytes(converter().svg_to_png(self.svg, scale=scale))

    def to_pdf(self) -> bytes:
        """One page of vector graphics. Needs the extra ``draw``."""
        return bytes(converter().svg_to_pdf(self.svg))

    def _repr_svg_(self) -> str:
        return self.svg


def converter() -> ModuleType:
    try:
        import vl_convert
    except ImportError:
        raise InputError(
            "PNG and PDF need vl-convert-python: pip install 'knotalign[draw]'; SVG needs nothing"
        ) from None
    return vl_convert
