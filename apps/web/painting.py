"""What a user has painted on the marsh's map, as it is kept and as an address writes it."""

import binascii
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable
from functools import lru_cache
from math import isqrt

import numpy as np

from apps.web.configs import STARTS
from fishcore.errors import InputError
from marsh_abm import Design, design

__all__: list[str] = []

PAINTS = ("marsh", "creek", "pond")
ERASER = "eraser"
_MOST_CELLS = 100 * 100
# A painting is a byte for each cell, by x and then y: 0 if it is untouched, or else 1 plus its place in PAINTS.
# One with nothing on it has no bytes.


class Painting:
    """A painting, as a field of an address."""

    @staticmethod
    def read(text: str) -> bytes:
        unpacker = zlib.decompressobj()
        try:
            cells = unpacker.decompress(urlsafe_b64decode(text + "=="), _MOST_CELLS + 1)
        except (binascii.Error, ValueError, zlib.error):
            cells = b""
        if not (unpacker.eof and cells and isqrt(len(cells)) ** 2 == len(cells) and max(cells) <= len(PAINTS)):
            raise InputError("It is not a whole design. Copy the full link again.")
        return cells

    @staticmethod
    def write(cells: bytes) -> str:
        return urlsafe_b64encode(zlib.compress(cells, 9)).decode().rstrip("=")


def with_stroke(painting: bytes, side: int, brush: str, cells: Iterable[object]) -> bytes:
    """The painting once a brush has passed over these cells."""
    painted = bytearray(painting if len(painting) == side**2 else side**2)
    for cell in cells:
        if type(cell) is int and 0 <= cell < side**2:
            painted[cell] = 0 if brush == ERASER else 1 + PAINTS.index(brush)
    return bytes(painted) if any(painted) else b""


@lru_cache(32)
def design_of(site: str, side: int, painting: bytes) -> Design:
    """The page's map, with a painting on it."""
    if painting and len(painting) != side**2:
        raise InputError("Your design was painted on a map of another area. Choose that area, or clear the design.")
    of_map = {key: value for key, value in STARTS["marsh"].items() if key.startswith("map.")}
    plan = design(site, overrides=of_map | {"map.width": side, "map.height": side})
    cells = np.frombuffer(painting or bytes(side**2), np.uint8).reshape(side, side)
    return plan.painted(*(cells == code for code in range(1, len(PAINTS) + 1)))
