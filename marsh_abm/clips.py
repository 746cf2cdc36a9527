"""A film of the marsh, for a notebook or for slides."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path

from PIL import Image

from fishcore.drawing import png
from fishcore.errors import InputError, whole_number
from fishcore.files.writing import prepare_folder, write_bytes
from fishcore.progress import progress
from marsh_abm import MarshModel
from marsh_abm.maps import draw_map

__all__ = ["Clip", "film"]

_FRAME_MS, _MOST_HOURS = 160, 24 * 31


@dataclass(frozen=True)
class Clip:
    """A film with one frame for each hour. `gif` is the contents of its file."""

    hours: int
    gif: bytes = field(repr=False)

    def save(self, path: Path | str, *, force: bool = False) -> Path:
        """Write the GIF. A file that is already there is refused, unless `force` is set."""
        if (path := Path(path)).suffix.lower() != ".gif":
            raise InputError(f"A clip is a .gif file, so name it {path.stem or 'clip'}.gif.")
        if path.exists() and not force:
            raise InputError(f"{path} exists. Choose another name, or overwrite it with force=True.")
        write_bytes(prepare_folder(path.parent, force=True) / path.name, self.gif)
        return path

    def _repr_html_(self) -> str:
        source = f"data:image/gif;base64,{b64encode(self.gif).decode()}"
        return f'<img alt="The marsh through {self.hours} hours" style="max-width: 100%" src="{source}">'


def film(model: MarshModel, hours: int, species: str, on_day: Callable[[], object] | None = None) -> Clip:
    """Run on for some hours, and draw each. The run is the same as one that was not filmed."""
    frames, densest = [], float(model.density_per_m2(species).max())  # one scale for the whole clip
    with progress("hours", hours := whole_number("hours", hours, 1, _MOST_HOURS)) as on_hour:
        for _ in range(hours):
            image = Image.open(BytesIO(png(draw_map(model, species, densest), dpi=150)))
            frames.append(image.convert("RGB").quantize())
            model.step_hour()
            if on_hour:
                on_hour()
            if on_day and model.hour == 0:
                on_day()
    gif = BytesIO()
    frames[0].save(gif, "GIF", save_all=True, append_images=frames[1:], duration=_FRAME_MS, loop=0)
    return Clip(len(frames), gif.getvalue())
