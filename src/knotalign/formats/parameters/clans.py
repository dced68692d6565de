"""Infernal's clan file, such as ``Rfam.clanin``: on each line a clan, and then its families."""

from knotalign.formats.source import Source, open_lines
from knotalign.support.errors import InputError


def read_clans(source: Source) -> dict[str, str]:
    """From each family's name to its clan."""
    clans: dict[str, str] = {}
    with open_lines(source) as lines:
        for number, text in lines:
            if not text or text.startswith("#"):
                continue
            clan, *families = text.split()
            if not families:
                raise InputError(
                    "expected a clan and then its families, as in 'CL00113 5S_rRNA mtPerm-5S'",
                    line=number,
                )
            for family in families:
                if clans.setdefault(family, clan) != clan:
                    raise InputError(f"{family} is in both {clans[family]} and {clan}", line=number)
        if not clans:
            raise InputError("the file holds no clans")
    return clans
