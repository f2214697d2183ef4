"""What a report is made of. All text in these is shown as text."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self
from urllib.parse import quote

from irkit.core import Estimate
from irkit.core.units import pretty_unit


@dataclass(frozen=True)
class Plot:
    """A figure of `size` inches, drawn by ``draw(ax)``.

    With more than one panel, `draw` gets an array of axes in the shape of `panels` (rows, columns).
    Plots of at most half the page's 10 inches stand side by side.
    """

    draw: Callable[[Any], object]
    caption: str = ""
    size: tuple[float, float] = (4.9, 3.2)
    panels: tuple[int, int] = (1, 1)


@dataclass(frozen=True)
class TextTable:
    """Rows of text under a header.

    `links` are the anchors of the chapters that the rows lead to, and `widths` the columns'
    proportions.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    links: Sequence[str] = ()
    widths: Sequence[int] = ()


@dataclass(frozen=True)
class Drawing:
    """A finished picture. Two that are `half` the page wide stand side by side."""

    image: bytes
    format: Literal["png", "jpeg", "svg"]
    caption: str = ""
    half: bool = False

    @property
    def address(self) -> str:
        """The picture as a data URL."""
        if self.format == "svg":  # whose pixels are in base64 already
            text = self.image.decode()
            for sign in '%#"<>&':  # quoting the whole would look at each of those bytes
                text = text.replace(sign, quote(sign))
            return "data:image/svg+xml;charset=utf-8," + text
        return f"data:image/{self.format};base64,{base64.b64encode(self.image).decode()}"


class Badge(str):
    """A word in a table that is shown in the colour of its `tone`."""

    tone: str

    def __new__(cls, word: str, tone: Literal["good", "doubt", "bad", "plain"] = "plain") -> Self:
        badge = super().__new__(cls, word)
        badge.tone = tone
        return badge


Block = str | TextTable | Plot | Drawing


@dataclass(frozen=True)
class Chapter:
    """A heading over paragraphs (strings), tables and figures. Links lead to its `anchor`."""

    title: str
    blocks: Sequence[Block]
    anchor: str = ""
    new_page: bool = False


def expanded(estimate: Estimate | None, *, unit: bool = True) -> str:
    """Return "value ± 2 u unit" for a table, or a dash where there is no estimate.

    >>> expanded(Estimate(0.2758, "W/(m2 K)", {"flux meter": 0.008}))
    '0.276 ± 0.016 W/(m² K)'
    """
    if estimate is None:
        return "–"
    number = " ± ".join(estimate.rounded()) if estimate.u else f"{estimate.value:.4g}"
    return f"{number} {pretty_unit(estimate.unit) if unit else ''}".rstrip().replace("-", "−")
