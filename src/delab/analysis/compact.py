"""Figures as small files that are quick to write."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from PIL import Image

_LAYOUT_TABLES = ["GDEF", "GPOS", "GSUB", "MATH"]


def with_palette(image: Image.Image, dpi: int, colours: int) -> bytes:
    """A PNG in a third of the space. The paper stays white, and the other colours fit the ink."""
    pixels = np.asarray(image.convert("RGBX")).view(np.uint32)[..., 0]
    is_ink = pixels != 0xFFFFFFFF
    indices, palette, buffer = np.zeros(pixels.shape, np.uint8), [255, 255, 255], io.BytesIO()
    if count := int(is_ink.sum()):
        ink = Image.frombytes("RGBX", (count, 1), pixels[is_ink].tobytes()).convert("RGB")
        ink = ink.quantize(colours - 1, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
        indices[is_ink] = np.asarray(ink)[0] + 1
        palette += (ink.getpalette() or [])[: 3 * (colours - 1)]
    result = Image.fromarray(indices)
    result.putpalette(palette)
    result.save(buffer, "png", dpi=(dpi, dpi))
    return buffer.getvalue()


@contextmanager
def bare_fonts() -> Iterator[None]:
    """Embed fonts without their rules of layout, as a PDF has every glyph placed already.

    Cutting those down takes a third of the time of a PDF, and Matplotlib has no setting for it.
    """
    from fontTools.subset import Options  # Matplotlib brings it, and tables do not need it

    dropped = getattr(Options, "_drop_tables_default", [])
    count = len(dropped)
    dropped += _LAYOUT_TABLES
    try:
        yield
    finally:
        del dropped[count:]
