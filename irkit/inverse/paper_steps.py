"""The steps of François et al. (2021): one wall of equivalent layers, and its outer layer."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from irkit.core import DataError, Estimate, Uncertainty, propagate
from irkit.core.linear import Errors, as_estimate, combined, mapped, relative_errors
from irkit.inverse.direct import RootSeries, ramp_response
from irkit.inverse.heating import HOUR
from irkit.inverse.laplace import interpolated_inverse
from irkit.inverse.losses import air_to_air_transmittance
from irkit.inverse.quadrupoles import QuadrupoleLayer, admittances, insulated_admittance
from irkit.inverse.regression import correlation_table, parameter_names, unit_covariance
from irkit.inverse.series import ZoneSeries, extrapolated_flux
from irkit.surface.correlations import HeatFlow

_INITIAL_S = 1200.0  # before the heating, over which the initial conditions are averaged
_OUTER_STEP_S = 300.0
CONSTANT = 1.0  # an outer face that swings by less counts as constant [K]
_FARTHEST = 9.0  # in the logarithm from the start, beyond which a parameter has no effect
_STEP = 1e-4  # of a logarithm; above the rounding of De Hoog's quotients


@dataclass(frozen=True, eq=False)
class PaperZone:
    """The sound wall or a zone, as one wall of equivalent layers.

    Attributes
    ----------
    estimates : dict of Estimate
        ``R`` and ``U``; for the sound wall ``R_insulation``; for a zone ``incidence_factor`` and,
        given its size, ``psi`` or ``chi``.
    parameters : dict of Estimate
        R1, b1, R2, …
    order : int
        Of Eq 20.
    time, measured, fitted : ndarray
        The samples that were fitted [s], and their fluxes. [W/m²]
    free : tuple of str
        The parameters that were fitted.
    v_cor : ndarray
        Theirs, by Eq 35.
    converged : bool
    """

    estimates: dict[str, Estimate]
    parameters: dict[str, Estimate]
    order: int
    time: NDArray[np.float64] = field(repr=False)
    measured: NDArray[np.float64] = field(repr=False)
    fitted: NDArray[np.float64] = field(repr=False)
    free: tuple[str, ...]
    v_cor: NDArray[np.float64] = field(repr=False)
    converged: bool


def _layers(ln_values: NDArray) -> list[QuadrupoleLayer]:
    return [QuadrupoleLayer(*pair) for pair in np.exp(ln_values).reshape(-1, 2)]


def outer_means(series: ZoneSeries, column: str, model: str) -> tuple[NDArray, NDArray]:
    """Return evenly spaced times up to the heating's end, and a column's means about them."""
    if (values := getattr(series, column)) is None:
        what = "flux" if column == "flux_out" else "surface temperature"
        raise DataError(f"Model {model} needs the {what} of the outer face. Log it, or choose A.")
    known, grid = np.isfinite(values), np.arange(series.time[0], series.heating_end, _OUTER_STEP_S)
    _, group, counts = np.unique(
        np.round((series.time[known] - grid[0]) / _OUTER_STEP_S),
        return_inverse=True,
        return_counts=True,
    )
    time, means = (np.bincount(group, each[known]) / counts for each in (series.time, values))
    return grid, np.interp(grid, time, means)


def _least_squares(
    model: Callable[[NDArray], NDArray], flux: NDArray, start: NDArray, free: NDArray
) -> tuple[NDArray, NDArray, bool]:
    """Minimise Eq 30; return the parameters, all their reduced sensitivities, and success."""
    from scipy.optimize import least_squares

    def whole(moves: NDArray) -> NDArray:
        return start + np.eye(start.size)[:, free] @ np.clip(moves, -_FARTHEST, _FARTHEST)

    def slopes(ln_values: NDArray, which: NDArray) -> NDArray:
        level, steps = model(ln_values), _STEP * np.eye(start.size)[which]
        return np.transpose([model(ln_values + step) - level for step in steps]) / _STEP

    moves, settled = np.zeros(free.sum()), True
    if free.any():
        found = least_squares(
            lambda moves: model(whole(moves)) - flux,
            moves,
            lambda moves: slopes(whole(moves), free),
            method="lm",
            x_scale=1.0,
            max_nfev=100,
        )
        moves, settled = found.x, found.success and np.abs(found.x).max() < _FARTHEST
    return whole(moves), slopes(whole(moves), free | True), bool(settled)


def _noise(reduced: NDArray, free: NDArray, residuals: NDArray) -> NDArray:
    """Return a root of Eq 33's covariance, with rows of zeros for the held parameters."""
    variances, directions = np.linalg.eigh(unit_covariance(reduced[:, free]))
    root = directions * np.sqrt(np.maximum(variances, 0) * np.mean(residuals**2))
    return np.eye(free.size)[:, free] @ root


def fit_model_d(
    series: ZoneSeries, start: NDArray, free: NDArray, u: Uncertainty
) -> tuple[NDArray, Errors]:
    """Fit Eq 29 to the outer face's variations, after the first quarter of its log.

    Parameters
    ----------
    series : ZoneSeries
        What the test measured.
    start : ndarray
        The logarithms of the outer layer's R and b to start from. [m² K/W], [J/(m² K √s)]
    free : ndarray of bool
        Which of the two are fitted.
    u : Uncertainty
        The instruments' standard uncertainties.

    Returns
    -------
    ln_values : ndarray
        The two logarithms as fitted.
    errors : dict of str to ndarray
        How each source of error moves them.

    References
    ----------
    .. [1] François, Ibos, Feuillet and Meulemans (2021), "In situ measurement method for the
       quantification of the thermal transmittance of a non-homogeneous wall or a thermal bridge
       using an inverse technique and active infrared thermography", Energy and Buildings 233,
       110633, doi:10.1016/j.enbuild.2020.110633, Eq 29.
    """
    time, temperature = outer_means(series, "temp_surface_out", "D")
    if np.ptp(temperature) < CONSTANT:
        raise DataError("Model D needs an outer face that swings by 1 K or more. Choose A or C.")
    later = np.s_[min(time.size // 4, int(12 * HOUR / _OUTER_STEP_S)) :]
    flux = outer_means(series, "flux_out", "D")[1][later]

    def model(ln_values: NDArray) -> NDArray:
        (layer,) = _layers(ln_values)
        entering = ramp_response(lambda p: insulated_admittance(layer, p), time, temperature)[later]
        return entering.mean() - entering

    flux = flux - flux.mean()
    found, reduced, _ = _least_squares(model, flux, start, free)
    gain = np.eye(2)[:, free] @ np.linalg.pinv(reduced[:, free])
    return found, {
        "noise of the outer layer": _noise(reduced, free, flux - model(found)),
        "outer flux meter": u.flux_meter * gain @ flux[:, None],
    }


@dataclass(frozen=True, eq=False)
class Recipe:
    """What the fits of all zones share. With no `outside` temperature, the model is A."""

    series: ZoneSeries
    outside: tuple[NDArray, NDArray] | None
    outer_errors: Errors
    order: int | None
    skip_s: float
    uncertainty: Uncertainty
    heat_flow: HeatFlow


def fit_wall(recipe: Recipe, name: str | None, start: NDArray, free: NDArray) -> PaperZone:
    """Fit the sound wall, or the zone `name`, from the logarithms `start`."""
    series, outside = recipe.series, recipe.outside
    label = "the sound wall" if name is None else f"zone {name}"
    elapsed, extra, temperature = series.time - series.heating_start, 0.0, series.temp_surface
    if name is not None:
        extra = extrapolated_flux(0, series.coefficients[1].value, series.contrasts[name])
        temperature = series.zone_temperature(name)
    flux = series.flux_in + extra
    known = np.isfinite(temperature + flux) & (series.time <= series.heating_end)
    initial, heated = known & (elapsed <= 0) & (elapsed >= -_INITIAL_S), known & (elapsed > 0)
    rows = heated & (elapsed >= recipe.skip_s)
    if not initial.any() or rows.sum() < 3 * start.size:
        raise DataError(
            f"The paper's recipe needs readings of {label} from before the heating and through "
            "it. Start the logger and the camera earlier, or use irkit's recipe."
        )

    def change(values: NDArray) -> NDArray:
        return values[rows] - values[initial].mean()

    rise = temperature[heated] - temperature[initial].mean()
    order = recipe.order or RootSeries.best_order(elapsed[heated], rise)
    roots = RootSeries.fit(elapsed[heated], rise, order=order)

    def model(ln_values: NDArray) -> NDArray:
        wall = _layers(ln_values[:-2] if outside is None else ln_values)
        inner = interpolated_inverse(
            lambda p: admittances(wall, p).inner * roots.laplace(p), elapsed[rows], "de_hoog"
        )
        if outside is None:
            return inner
        through = ramp_response(lambda p: admittances(wall, p).through, *outside)
        return inner - change(np.interp(series.time, outside[0], through))

    measured = change(flux)
    found, reduced, settled = _least_squares(model, measured, start, free)
    residuals = measured - model(found)
    gain = np.eye(free.size)[:, free] @ np.linalg.pinv(reduced[:, free])
    in_flux = {"flux meter": recipe.uncertainty.flux_meter * change(series.flux_in)[:, None]}
    if name is not None:
        scales = map(relative_errors, (series.coefficients[1], series.contrast_gain))
        in_flux = combined(in_flux, mapped(change(np.asarray(extra))[:, None], combined(*scales)))
    errors = combined(
        {f"noise of {label}": _noise(reduced, free, residuals)},
        mapped(gain, in_flux),
        mapped((np.eye(free.size) - gain @ reduced)[:, -2:], recipe.outer_errors),
    )

    estimates, parameters = _estimates(found, errors, recipe.heat_flow)
    if name is not None:
        del estimates["R_insulation"]
    return PaperZone(
        estimates,
        parameters,
        order,
        series.time[rows],
        flux[rows],
        flux[rows] - residuals,
        tuple(np.array([*parameters])[free].tolist()),
        correlation_table(reduced[:, free], float(np.sqrt(np.mean(residuals**2)))),
        settled,
    )


def _estimates(
    found: NDArray, errors: Errors, heat_flow: HeatFlow
) -> tuple[dict[str, Estimate], dict[str, Estimate]]:
    """Return R, U and R_insulation, and the parameters, from their logarithms."""
    values, names = np.exp(found), parameter_names(found.size)
    resistances = values * (np.arange(values.size) % 2 == 0)
    inner = resistances * (np.arange(values.size) < values.size - 2)

    def summed(parts: NDArray, unit: str = "m2 K/W") -> Estimate:
        return as_estimate(parts.sum(), unit, mapped(parts, errors))

    R = summed(resistances)
    U = propagate(lambda R: air_to_air_transmittance(R, heat_flow), R, unit="W/(m2 K)")
    parameters = {
        key: summed(row, "m2 K/W" if key[0] == "R" else "J/(m2 K s^0.5)")
        for key, row in zip(names, np.diag(values), strict=True)
    }
    return {"R": R, "U": U, "R_insulation": summed(inner)}, parameters
