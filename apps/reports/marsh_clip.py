"""A clip of the marsh, for slides."""

from collections.abc import Callable
from io import BytesIO

from PIL import Image

from fishcore.drawing import png
from marsh_abm import MarshModel
from marsh_abm.maps import draw_map

__all__: list[str] = []

DAYS, _FRAME_MS = 3, 160


def film(model: MarshModel, days: int, on_day: Callable[[], object]) -> bytes:
    """Run for some days, and return a GIF of the last three, hour by hour. The run is the same as one not filmed."""
    if days > DAYS:
        model.run(days=days - DAYS, on_day=on_day)
    frames, densest = [], float(model.density_per_m2(model.species[0]).max())  # one scale for the whole clip
    for _ in range(min(days, DAYS)):
        for _ in range(24):
            figure = draw_map(model, model.species[0], densest)
            frames.append(Image.open(BytesIO(png(figure, dpi=150))).convert("RGB").quantize())
            model.step_hour()
        on_day()
    clip = BytesIO()
    frames[0].save(clip, "GIF", save_all=True, append_images=frames[1:], duration=_FRAME_MS, loop=0)
    return clip.getvalue()
