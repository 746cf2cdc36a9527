"""A GeoTIFF's one band, on square cells that are measured in metres."""

import re
import warnings
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np

from fishcore.errors import InputError
from fishcore.files.copies import held_copy, read_once
from fishcore.readers._raster import MOST_CELLS, Raster, too_large
from fishcore.readers._text import read_from_disk

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_HEIGHT_UNIT = re.compile(r'VERT_CS\[.*?UNIT\["([^"]+)"')
_DOWNWARD = re.compile(r'VERT_CS\[.*AXIS\["[^"]*",DOWN\]')
_MOST_AREA_ERROR, _MOST_SIDE_ERROR = 0.02, 0.1  # that a projection may make before its map is resampled


def is_tiff(path: Path | str) -> bool:
    """Whether a file starts as a TIFF does, whatever its name."""
    try:
        if held := held_copy(path):
            return held.startswith(_SIGNATURES)
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            return file.read(4) in _SIGNATURES
    except (OSError, TypeError, ValueError):
        return False


def read_geotiff(path: Path | str) -> Raster:
    """A map whose cells are in degrees, stretched, turned or not square is resampled to the nearest cell."""
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f'{path} is a GeoTIFF, which needs an extra. Install it, in the checkout, with: pip install ".[geotiff]"'
        ) from None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(read_once(path, lambda: _self_contained(path))) as file,
            file.open(driver="GTiff") as image,
        ):
            return _read(path, image)
    except InputError:
        raise
    except Exception as error:  # GDAL's have no common class
        raise InputError(f"{path} is a damaged GeoTIFF ({error!s:.120}). Export it again.") from None


def _self_contained(path: Path | str) -> bytes:
    """The file's contents, with whatever a `.tfw` or `.aux.xml` beside it says, so that a copy needs no other file."""
    import rasterio.shutil

    with rasterio.open(Path(path).resolve(), driver="GTiff") as image, rasterio.MemoryFile() as joined:
        _check_size(path, image)
        if len(image.files) == 1:
            return read_from_disk(path)
        rasterio.shutil.copy(image, joined.name, driver="GTiff", compress="deflate")
        return joined.read()


def _check_size(path: Path | str, image: Any) -> None:
    if image.count != 1:
        raise InputError(f"{path} has {image.count} bands, as a picture does. Export the one band of values.")
    if image.width * image.height > MOST_CELLS:
        raise too_large(path, f"{image.width * image.height:,}")


def _read(path: Path | str, image: Any) -> Raster:
    _check_size(path, image)
    values = image.read(1, masked=True).astype(float).filled(np.nan)
    values[~np.isfinite(values) | (abs(values) > 1e30) | (values == -9999)] = np.nan
    values = values * image.scales[0] + image.offsets[0]
    crs, place, system, remarks = image.crs, image.transform, image.crs.to_wkt() if image.crs else "", []
    stated = image.units[0] or next(iter(_HEIGHT_UNIT.findall(system)), None)
    if _DOWNWARD.search(system):
        values = 0 - values
        remarks.append("depths below the datum, turned into heights")
    if place.is_identity:
        return Raster.of_rows(path, values, None, None, stated, "".join(remarks))
    is_square = place.is_rectilinear and place.a > 0 and isclose(place.a, abs(place.e), rel_tol=1e-4)
    is_projected = bool(crs and crs.is_projected)  # a local grid has a unit, but no place on the globe
    is_distorted = is_projected and (not is_square or "Pseudo-Mercator" in system or _is_stretched(image))
    if is_distorted or (crs and crs.is_geographic):
        values, place, crs = _resampled(path, values, image)
        remarks.append(f"resampled to square cells in {crs.to_string()}")
    elif not is_square:
        raise InputError(f"{path}: cells must be square and of positive size. Resample the grid.")
    metres = crs.units_factor[1] if crs else 1.0
    south = min(place.f, place.f + place.e * len(values))
    rows = values if place.e < 0 else values[::-1]
    corner = place.c * metres, south * metres
    return Raster.of_rows(path, rows, round(place.a * metres, 6), corner, stated, "; ".join(remarks))


def _is_stretched(image: Any) -> bool:
    """Whether the middle cell has another size on the ground than on the map, as in Mercator's projection."""
    from rasterio import warp

    middle = image.width / 2, image.height / 2
    corners = [image.transform * (middle[0] + across, middle[1] + down) for across, down in ((0, 0), (1, 0), (0, 1))]
    ground = np.array(warp.transform(image.crs, _own_zone(image), *zip(*corners, strict=True)))
    sides = (ground[:, 1:] - ground[:, :1]) / (image.transform.a * image.crs.units_factor[1])
    area, lengths = abs(np.linalg.det(sides)), np.hypot(*sides)
    return bool(abs(area - 1) > _MOST_AREA_ERROR or abs(lengths - 1).max() > _MOST_SIDE_ERROR)


def _own_zone(image: Any) -> Any:
    """The map's zone of the Universal Transverse Mercator."""
    from rasterio.crs import CRS

    east, north = image.lnglat()
    return CRS.from_epsg((32600 if north >= 0 else 32700) + int((east + 180) // 6) % 60 + 1)


def _resampled(path: Path | str, values: np.ndarray, image: Any) -> tuple[np.ndarray, Any, Any]:
    from rasterio import warp

    crs = _own_zone(image)
    place, width, height = warp.calculate_default_transform(image.crs, crs, image.width, image.height, *image.bounds)
    if width * height > MOST_CELLS:
        raise too_large(path, f"{width * height:,}")
    result, origin = np.full((height, width), np.nan), {"src_transform": image.transform, "src_crs": image.crs}
    warp.reproject(values, result, **origin, src_nodata=np.nan, dst_transform=place, dst_crs=crs, dst_nodata=np.nan)
    return result, place, crs
