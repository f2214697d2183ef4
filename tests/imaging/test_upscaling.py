import math

import dask.array as da
import numpy as np
import pytest
import xarray as xr

import irkit
from irkit.core import DataError
from irkit.imaging import kantorovich


def printed_kernel(name, order):
    if name == "fejer":
        return lambda x: np.sinc(x / 2) ** 2 / 2
    if name == "jackson":
        assert order == 12
        return lambda x: 0.047312 * np.sinc(x / (24 * np.pi)) ** 24
    return lambda x: (abs(x) < order / 2) * sum(
        (-1) ** i * math.comb(order, i) * np.maximum(order / 2 + x - i, 0) ** (order - 1)
        for i in range(order + 1)
    ) / math.factorial(order - 1)  # fmt: skip


def cell_sum(size, new_size, kernel, w, reach):
    """The operator along one axis, cell by cell, on the mirrored picture."""
    matrix = np.zeros((new_size, size))
    for row, x in zip(matrix, (np.arange(new_size) + 0.5) * size / new_size, strict=True):
        k = np.arange(-reach, reach) + int(w * x)
        weights = kernel(w * x - k - 0.5)
        for step in range(int(1 / w) + 2):
            pixel = np.floor(k / w).astype(int) + step
            overlap = np.minimum((k + 1) / w, pixel + 1) - np.maximum(k / w, pixel)
            turn, place = np.divmod(pixel, size)
            source = np.where(turn % 2, size - 1 - place, place)
            row += np.bincount(source, weights * w * overlap.clip(0), size)
    return matrix / matrix.sum(axis=1, keepdims=True)


@pytest.fixture
def picture():
    return np.random.default_rng(1).uniform(0, 40, (9, 14)).astype(np.float32)


@pytest.mark.parametrize(
    ("scale", "kernel", "order", "w"),
    [
        (2, "jackson", 12, 15),
        (3, "jackson", 12, 40),
        (1.7, "jackson", 12, 7.3),
        (2, "jackson", 12, 15.5),
        (0.5, "jackson", 12, 2),
        (2, "fejer", 12, 15),
        (2, "bspline", 3, 1),
        (5, "bspline", 4, 0.6),
    ],
)
def test_agrees_with_the_direct_sum(picture, scale, kernel, order, w):
    result = kantorovich(picture, scale, kernel, order, w)
    chi, reach = printed_kernel(kernel, order), 60_000 if kernel == "fejer" else 200
    rows, columns = (cell_sum(n, round(n * scale), chi, w, reach) for n in picture.shape)
    np.testing.assert_allclose(result, rows @ picture @ columns.T, atol=1e-3, rtol=0)


@pytest.mark.parametrize("scale", [1.5, 2])
@pytest.mark.parametrize("shape", [(2, 2), (8, 6), (10, 44), (26, 8)])
def test_a_simple_fraction_agrees_with_the_direct_sum_and_sees_every_hole(scale, shape):
    image = np.random.default_rng(2).uniform(0, 40, shape).astype(np.float32)
    rows, columns = (
        cell_sum(n, round(n * scale), printed_kernel("jackson", 12), 15, 200) for n in shape
    )
    np.testing.assert_allclose(kantorovich(image, scale), rows @ image @ columns.T, atol=2e-4)
    for corner in (0, -1):
        holed = image.copy()
        holed[corner, corner] = np.nan
        assert 1 <= np.isnan(kantorovich(holed, scale)).sum() <= 4


@pytest.mark.parametrize("kernel", ["jackson", "fejer", "bspline"])
def test_keeps_the_mean_and_the_range_and_shifts_nothing(picture, kernel):
    result = kantorovich(picture, 2, kernel)
    assert result.mean() == pytest.approx(picture.mean(), abs=1e-4)
    assert picture.min() <= result.min() < result.max() <= picture.max()
    turned = kantorovich(picture[::-1, ::-1], 2, kernel)
    np.testing.assert_allclose(turned[::-1, ::-1], result, atol=1e-3)


@pytest.mark.parametrize("shape", [(1, 1), (2, 7), (20, 3)])
def test_a_constant_stays_constant_to_the_edges(shape):
    np.testing.assert_allclose(kantorovich(np.full(shape, 21.5), 2.5, w=3.3), 21.5, atol=2e-5)


def test_unknown_pixels_neither_spread_nor_bias():
    image = np.full((8, 8), 19.0)
    image[2:4, 5] = np.nan
    expected = np.kron(image, np.ones((2, 2)))
    np.testing.assert_allclose(kantorovich(image), expected, atol=1e-4)
    np.testing.assert_allclose(kantorovich(np.ma.masked_invalid(image)), expected, atol=1e-4)


def test_a_lazy_labelled_stack_stays_so(picture):
    frames = np.stack([picture, picture + 1])
    stack = xr.DataArray(
        da.from_array(frames, chunks=(1, 4, 4)),
        dims=("time", "y", "x"),
        coords={"time": [5, 6], "x": np.arange(14)},
        attrs={"units": "degC"},
    )
    result = irkit.kantorovich(stack)
    assert isinstance(result.data, da.Array)
    assert result.attrs == {"units": "degC"}
    assert list(result.time) == [5, 6]
    np.testing.assert_allclose(result.x[:2], [-0.25, 0.25])
    np.testing.assert_array_equal(result[1], kantorovich(picture + 1))


@pytest.mark.parametrize(
    "options", [{"scale": 0}, {"scale": np.nan}, {"kernel": "box"}, {"order": 0}, {"w": -1}]
)
def test_bad_options_are_named(picture, options):
    with pytest.raises(DataError, match=next(iter(options))):
        kantorovich(picture, **options)


def test_a_line_is_no_picture():
    with pytest.raises(DataError, match="shape"):
        kantorovich(np.arange(5.0))
