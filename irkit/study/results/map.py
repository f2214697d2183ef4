"""A result's map: a labelled array that also knows its grid and how to be shown."""

from dataclasses import dataclass
from functools import wraps
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray
from xarray.indexes import PandasIndex

from irkit.core import DataError
from irkit.geometry import Grid


@dataclass(init=False, repr=False, eq=False)
class Map(xr.DataArray):
    """Values on the wall, NaN where unknown. `note` says how far they can be trusted.

    It is a DataArray with the coordinates y and x, and whatever is worked out from it is an
    ordinary one.
    """

    __slots__ = ("_grid",)
    __hash__ = object.__hash__  # type: ignore[assignment]

    values: NDArray
    grid: Grid = property(lambda self: self._grid)  # type: ignore[assignment]  # noqa: RUF009
    unit: str = property(lambda self: self.attrs["units"])  # type: ignore[assignment]
    title: str = property(lambda self: self.attrs["long_name"])  # type: ignore[assignment]
    note: str = property(lambda self: self.attrs["note"])  # type: ignore[assignment]

    def __init__(self, values: NDArray, grid: Grid, unit: str, title: str, note: str = "") -> None:
        attrs = {"units": unit, "long_name": title, "note": note}
        attrs |= {"quantity": "surface"} if unit == "degC" else {}
        # xarray's checked constructor would import Dask, which a study of one picture never needs.
        indexes: dict[Any, Any] = {}
        coords: dict[Any, Any] = {}
        for dim, (_, centres, about) in grid.coords().items():
            indexes[dim] = PandasIndex(pd.Index(centres), dim)
            coords |= indexes[dim].create_variables()
            coords[dim].attrs = about
        if np.shape(values) != tuple(grid.shape):
            raise DataError(
                f"A map of shape {np.shape(values)} does not fill a grid of {grid.shape}."
            )
        pixels = xr.Variable(("y", "x"), values, attrs, fastpath=type(values) is np.ndarray)
        super().__init__(pixels, coords, indexes=indexes, fastpath=True)
        self._grid = grid

    # It stands for the class in help(), so it takes the signature of __init__.
    @wraps(__init__, assigned=())  # type: ignore[misc]
    def __new__(cls, *parts: Any, **named: Any) -> Any:
        # xarray makes its results by calling the type of their source.
        if any(isinstance(each, Grid) for each in (*parts, *named.values())):
            return super().__new__(cls)
        return xr.DataArray(*parts, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        return Map, (self.values, self.grid, self.unit, self.title, self.note)

    def __copy__(self) -> "Map":
        return Map(*self.__reduce__()[1])

    def __deepcopy__(self, memo: Any = None) -> "Map":
        return Map(self.values.copy(), *self.__reduce__()[1][1:])

    def __bool__(self) -> bool:
        return True
