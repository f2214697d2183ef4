"""The contract of :mod:`irkit.core.pictures`, for formulas that work on each pixel alone."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from functools import partial, wraps
from inspect import cleandoc, signature
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from irkit.core.pictures import as_frames, is_labelled, is_lazy, spans, unlabelled, unmasked

_Formula = TypeVar("_Formula", bound=Callable[..., Any])
_Arguments = dict[str, Any]

# A formula's working arrays, in double precision, are for this many pixels at a time.
_WORKING_PIXELS = 100_000
_STAYS_PLAIN = "A DataArray gives a plain array. For a labelled one, use {}."
_OF_THE_QUANTITY = ("quantity", "long_name", "note")
_ANY_FORMULA = "``xarray.apply_ufunc``"


def per_pixel(unit: str, *, plain: bool | str = False) -> Callable[[_Formula], _Formula]:
    """Let a formula, whose result is in `unit`, take every kind of picture.

    `plain` marks one that was released giving plain arrays for a DataArray, and so goes on doing
    that. It may name the labelled form.
    """

    def decorate(formula: _Formula) -> _Formula:
        bind = signature(formula).bind

        @wraps(formula)
        def wrapper(*positional: Any, **named: Any) -> Any:
            if not any(map(_needs_care, (*positional, *named.values()))):
                return formula(*positional, **named)
            return _evaluate(formula, bind(*positional, **named).arguments, unit, bool(plain))

        if plain and formula.__doc__:
            summary, _, rest = cleandoc(formula.__doc__).partition("\n\n")
            note = _STAYS_PLAIN.format(_ANY_FORMULA if plain is True else f":func:`{plain}`")
            wrapper.__doc__ = f"{summary}\n\n{note}\n\n{rest}"
        return cast(_Formula, wrapper)

    return decorate


def as_quantity(found: Any, source: Any, unit: str, **attrs: Any) -> Any:
    """Label what was `found` from a picture as another quantity, which keeps its settings."""
    kept = {key: value for key, value in source.attrs.items() if key not in _OF_THE_QUANTITY}
    return found.drop_attrs(deep=False).assign_attrs(kept, units=unit, **attrs)


def _needs_care(value: Any) -> bool:
    """Numbers, and arrays of doubles up to a picture's size, go straight to the formula."""
    if isinstance(value, float) or getattr(getattr(value, "dtype", None), "kind", "O") not in "iuf":
        return False
    return type(value) is not np.ndarray or value.dtype != float or value.ndim > 2


def _evaluate(formula: Callable[..., Any], given: _Arguments, unit: str, plain: bool) -> Any:
    arrays = [each for each in given.values() if hasattr(each, "dtype")]
    lead = max(arrays, key=np.ndim)
    single = lead.ndim > 1 and np.result_type(lead.dtype, np.float32) == np.float32
    dtype = np.float32 if single else float
    is_first = lead is next(each for name, each in given.items() if name != "self")
    if plain and is_first and lead.ndim > 1:
        return _streamed(formula, given, lead, dtype)
    if is_labelled(lead) and is_lazy(lead) and is_first and not plain:
        found = _lazily(formula, given, lead, dtype)
    else:
        found = formula(**{name: _as_doubles(each) for name, each in given.items()})
        found = found.astype(dtype) if single else found
    if is_labelled(found):
        return as_quantity(
            found, max(filter(is_labelled, arrays), key=np.ndim, default=found), unit
        )
    masked = not plain and any(map(np.ma.isMaskedArray, arrays))
    return np.ma.masked_invalid(found) if masked else found


def _as_doubles(value: Any) -> Any:
    """Whole numbers would wrap, and single precision would lose small differences."""
    return unmasked(value).astype(float) if _needs_care(value) else value


def _lazily(formula: Callable[..., Any], given: _Arguments, lead: Any, dtype: Any) -> Any:
    import xarray as xr

    arrays = {
        name: unmasked(each) for name, each in given.items() if _needs_care(each) or np.ndim(each)
    }
    others = {name: each for name, each in given.items() if name not in arrays}
    whole = dict.fromkeys(as_frames(lead).dims[-2:], -1) if lead.ndim in (2, 3) else {}
    arrays = {name: each.chunk(whole) if each is lead else each for name, each in arrays.items()}
    on_block = partial(_on_block, partial(formula, **others), list(arrays), dtype)
    if len(arrays) == 1:
        on_block(np.full(1, np.nan))  # so that a bad number is refused now, not when it is computed
    return xr.apply_ufunc(
        on_block, *arrays.values(), join="inner", dask="parallelized", output_dtypes=[dtype]
    )


def _on_block(formula: Callable[..., Any], names: list[str], dtype: Any, *blocks: Any) -> NDArray:
    return formula(**dict(zip(names, map(_as_doubles, blocks), strict=True))).astype(dtype)


def _streamed(formula: Callable[..., Any], given: _Arguments, lead: Any, dtype: Any) -> NDArray:
    """Return the formula's values in memory, having held only a few frames beside them."""
    given = {name: _within(partial(_aligned, lead), each) for name, each in given.items()}
    axis = (
        lead.dims.index(as_frames(lead).dims[0]) if is_labelled(lead) and lead.ndim == 3 else 0
    ) - 3
    if lead.ndim != 3 or not lead.size or (count := lead.shape[axis]) == 1:
        return np.asarray(formula(**_part(given, axis, slice(None))), dtype)
    found, step = np.empty(0), max(1, _WORKING_PIXELS * count // lead.size)
    for span in spans(unlabelled(lead), "Working through the frames", axis):
        piece = _part(given, axis, span, np.asarray)
        for start in range(0, span.stop - span.start, step):
            few = slice(start, start + step)
            values = np.moveaxis(formula(**_part(piece, axis, few)), axis, 0)
            found = found if found.size else np.empty((count, *values.shape[1:]), dtype)
            found[span][few] = values
    return np.moveaxis(found, 0, axis)


def _aligned(lead: Any, values: Any) -> Any:
    """Return `values` without labels, laid out as `lead` is."""
    if is_labelled(values) and is_labelled(lead) and set(values.dims) <= set(lead.dims):
        return values.variable.set_dims(lead.dims).data if values.ndim else values.values
    return unmasked(unlabelled(values))


def _part(
    given: _Arguments, axis: int, span: slice, load: Callable[[Any], NDArray] | None = None
) -> _Arguments:
    """Return the arguments for the frames in `span`, as doubles unless `load` says otherwise."""

    def cut(values: Any) -> NDArray:
        if values.ndim >= -axis > 0 and values.shape[axis] > 1:
            values = values[(slice(None),) * (values.ndim + axis) + (span,)]
        return load(values) if load else np.asarray(values, float)

    return {name: _within(cut, each) for name, each in given.items()}


def _within(change: Callable[[Any], Any], value: Any) -> Any:
    """Apply `change` to an array, or to those in a dataclass, such as a map of emissivity."""
    if isinstance(value, list):
        value = np.array(value)
    if getattr(value, "ndim", 0) or is_labelled(value):
        return change(value)
    if not is_dataclass(value) or isinstance(value, type):
        return value
    held = {field.name: getattr(value, field.name) for field in fields(value)}
    changed = {name: change(each) for name, each in held.items() if getattr(each, "ndim", 0)}
    return replace(value, **changed) if changed else value
