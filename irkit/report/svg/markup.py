"""The few SVG elements that figures are made of."""

import base64
import io
import re
from html import escape

import numpy as np
from numpy.typing import NDArray
from PIL import Image

FONTS = "DejaVu Sans, Verdana, sans-serif"
NORMAL, SMALL = 9.0, 7.5
# Rough widths of the letters in these fonts, as shares of their size.
_WIDTHS = dict.fromkeys("ijl.,:;'/ ", 0.3) | dict.fromkeys("frt()[]-²", 0.39)
_WIDTHS |= dict.fromkeys("mwMW%…", 0.95) | dict.fromkeys("−=±+", 0.84)
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def element(name: str, content: str = "", /, **attributes: object) -> str:
    """Return an element, without the attributes that are None.

    >>> element("path", d="M0 0h1", stroke_width=1 / 3, fill=None)
    '<path d="M0 0h1" stroke-width="0.33"/>'
    """
    listed = "".join(
        f' {key.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else value}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{listed}>{content}</{name}>" if content else f"<{name}{listed}/>"


def document(content: str, width: float, height: float, **style: object) -> bytes:
    """Return a whole drawing."""
    space, box = "http://www.w3.org/2000/svg", f"0 0 {width:.0f} {height:.0f}"
    return element("svg", content, xmlns=space, viewBox=box, font_family=FONTS, **style).encode()


def text(
    x: float, y: float, words: str, anchor: str = "middle", size: float = NORMAL, **style: object
) -> str:
    """Return one line of text, whose middle lies at the height `y`. It is never markup."""
    content = escape(_NOT_XML.sub(" ", words.replace(r"\$", "$")), quote=False)
    content = re.sub("\ue000(.*)", r'<tspan dy="-3.6" font-size="6.3">\1</tspan>', content)
    place = {"x": float(x), "y": float(y + 0.35 * size)}
    return element("text", content, **place, text_anchor=anchor, font_size=size, **style)


def power_of_ten(exponent: int) -> str:
    """Return words that `text` shows as a power of ten."""
    return f"10\ue000{exponent}".replace("-", "−")


def text_width(words: str, size: float = NORMAL) -> float:
    """Return about how wide `words` are."""
    return size * sum(_WIDTHS.get(each, 1.0 if each > "\u2e7f" else 0.64) for each in words)


def outline(points: NDArray) -> str:
    """Return the path through `points`, which breaks where one is NaN.

    >>> outline(np.array([[0, 0], [1, 2], [np.nan, 0], [3, 4], [5, 6]]))
    'M0 0 1 2M3 4 5 6'
    """
    known = ~np.isnan(points).any(axis=1)
    starts = (known & ~np.append(False, known[:-1]))[known].tolist()
    places = points[known].round(1).tolist()
    return "".join(f"{' M'[new]}{x:g} {y:g}" for new, (x, y) in zip(starts, places, strict=True))


def raster(picture: Image.Image, form: str, *, quality: int = 92, **place: object) -> str:
    """Return a picture that is embedded as "png" or "jpeg", and fills its `place`."""
    options = {"quality": quality, "subsampling": 0} if form == "jpeg" else {"compress_level": 1}
    picture.save(stream := io.BytesIO(), form, **options)
    address = f"data:image/{form};base64,{base64.b64encode(stream.getvalue()).decode()}"
    return element("image", **place, preserveAspectRatio="none", href=address)
