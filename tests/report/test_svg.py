import base64
import io
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.ticker import MaxNLocator
from PIL import Image

from irkit.report.axes import literal, time_axis
from irkit.report.blocks import Plot
from irkit.report.figures import drawn
from irkit.report.svg.axis import round_numbers
from irkit.report.svg.colours import in_colour

RED = "#ff0000"


class Page:
    """A drawing as a browser gets it."""

    def __init__(self, draw):
        address = drawn(Plot(draw)).address
        assert not set(address) & set('"<>&#')
        self.root = ElementTree.fromstring(unquote(address.partition(",")[2]))
        self.texts = {each.text: each for each in self.root.findall(".//{*}text")}

    def at(self, words, axis):
        return float(self.texts[words].get(axis))

    def red_points(self):
        (path,) = self.root.findall(f".//{{*}}path[@stroke='{RED}']")
        return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)

    def picture(self):
        address = self.root.find(".//{*}image").get("href")
        return np.array(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))))


def test_ticks_are_those_of_matplotlib():
    random = np.random.default_rng(0)
    for low, span in zip(random.normal(0, 30, 200), 10 ** random.uniform(-3, 3, 200), strict=True):
        ticks = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(low, low + span)
        shown = ticks[(ticks >= low) & (ticks <= low + span)]
        np.testing.assert_allclose(round_numbers(low, low + span, 6), shown, atol=1e-9)


@pytest.mark.parametrize("name", ["inferno", "viridis_r", "gray", "tab20"])
def test_colours_are_those_of_matplotlib(name):
    values = np.append(np.arange(256) + 0.5, [-9, 300])[None]
    expected = colormaps[name](values / 256, bytes=True)[..., :3]
    np.testing.assert_allclose(in_colour(values, name, 0, 256), expected, atol=1)


def test_a_point_lies_at_its_ticks():
    page = Page(lambda ax: ax.plot([2, 4, np.nan, 10], [-300, 200, 0, 100], color=RED))
    (x0, y0), (x1, y1), (x2, _) = page.red_points()
    assert [x0, x1, x2] == pytest.approx([page.at(x, "x") for x in ("2", "4", "10")], abs=0.1)
    assert y0 - y1 == pytest.approx(page.at("−300", "y") - page.at("200", "y"), abs=0.2)
    assert y0 > y1


def test_a_long_series_keeps_its_spikes_and_its_dates():
    values, times = np.zeros(200_000), pd.date_range("2026-01-14", periods=200_000, freq="s")
    values[[777, 150_001]] = 4, -2
    page = Page(lambda ax: ax.plot(time_axis(ax, times), values, color=RED))
    heights = page.red_points()[:, 1]
    assert len(heights) < 3000
    assert np.ptp(heights) == pytest.approx(page.at("−2", "y") - page.at("4", "y"), abs=0.2)
    assert "Jan-15" in page.texts


def test_a_users_text_is_never_markup():
    name = '_<script>&"$x$ 50% #1 墙'

    def draw(ax):
        ax.plot([0, 1], [1, 1], label=literal(name + "\x01"))
        ax.legend(frameon=False)

    assert f" {name} " in Page(draw).texts


def test_a_map_keeps_its_rows_and_shows_what_is_unknown():
    values = np.array([[0.0, 1, np.nan], [1, 1, 1]])
    picture = Page(lambda ax: ax.imshow(values, "gray")).picture()
    np.testing.assert_array_equal(picture[..., 0], [[0, 255, 233], [255, 255, 255]])


def test_the_legend_keeps_off_the_line():
    def draw(ax):
        ax.plot([0, 1, 10], [0, 500, 500], label="rise")
        ax.legend(frameon=False)

    page = Page(draw)
    assert page.at("rise", "y") > page.at("100", "y")
    assert page.at("rise", "x") > page.at("6", "x")
