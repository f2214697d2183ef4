"""The passive method's part of the report, and the table of methods for any study."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from irkit.core import DataError
from irkit.report.axes import BLUE, GREEN, GREY, ORANGE, axes_or_new, time_axis, with_unit
from irkit.report.blocks import Chapter, Plot, TextTable, expanded
from irkit.study import Results
from irkit.study.sensors.logged_wall import LoggedWall
from irkit.walls import METHODS, MethodResult
from irkit.walls.clock import find_gaps
from irkit.walls.record import CHANNELS
from irkit.walls.result import DAY, U_UNIT

if TYPE_CHECKING:
    from matplotlib.axes import Axes

METHOD = (
    "The wall's own transmittance from a log, by the methods that Bienvenido-Huertas et al. review "
    "(2019, Renewable and Sustainable Energy Reviews 102, 356–371), and by a fit of three layers. "
    "R is from surface to surface and U from air to air; whichever was not measured follows from "
    "ISO 6946's surface resistances. Uncertainties include the sensors, stored heat and correlated "
    "noise. All methods share the sensors' errors, so their agreement does not check those."
)
_NO_BREAK = "\N{NO-BREAK SPACE}"
_U_LABEL = with_unit("U", U_UNIT)
_FLUX_LABEL = with_unit("Heat flux", "W/m2")


def sections(results: Results) -> list[Chapter]:
    """Return the methods side by side, the data, the convergence and the fits."""
    logged = _logged(results)
    methods = logged.comparison.results
    data = [Plot(partial(plot_log, results), "Temperatures.", (10, 2.8))]
    if logged.record.fluxes:
        data.append(Plot(partial(plot_log, results, flux=True), "Heat flux, outwards.", (10, 2.4)))
    caption = "The U that each average or sum would have given, had the test ended then."
    convergence = Plot(partial(plot_convergence, results), caption, (10, 3))
    fits = [
        Plot(partial(plot_flux_fit, results, name), _fit_caption(each), (4.9, 2.7))
        for name, each in methods.items()
        if each.fit and each.samples is None
    ]
    if any(each.samples is not None for each in methods.values()):
        caption = "The posteriors of U, without the sensors' errors."
        fits.append(Plot(partial(plot_wall_posterior, results), caption, (4.9, 2.7)))
    if (best := logged.comparison.recommended).fit and best.fit.prediction:
        caption = f"{METHODS[best.method]}: each third is predicted by a fit that did not see it."
        fits.append(Plot(partial(plot_prediction, results, best.method), caption, (10, 2.7)))
    return [
        methods_section(results),
        Chapter("The log", data),
        Chapter("Convergence", [convergence] if any(m.running for m in methods.values()) else []),
        Chapter("Fits", fits),
        Chapter("Methods not used", _skipped(logged.comparison.skipped)),
    ]


def methods_section(results: Results) -> Chapter:
    """Return the sound wall by each method; it is empty where a study compared none."""
    title = "The wall's U by each method"
    if not (methods := results.details.get("wall_methods")):
        return Chapter(title, [])
    caption = "Bars are k = 2. A hollow point fails one of its tests; the line is the U in use."
    plot = Plot(partial(plot_wall_methods, results), caption, (10, 0.9 + 0.24 * len(methods)))
    table = methods_table(results)
    rows = [[*(cell.replace(" ", _NO_BREAK) for cell in row[:3]), *row[3:]] for row in table.rows]
    return Chapter(title, [*conclusion(results), TextTable(table.header, rows), plot])


def methods_table(results: Results) -> TextTable:
    """Return each method's U, R, basis and verdict."""
    rows = [
        (
            METHODS[name],
            expanded(each.U, unit=False),
            expanded(each.R, unit=False),
            each.basis,
            each.verdict,
        )
        for name, each in _methods(results).items()
    ]
    return TextTable(("Method", "U\nW/(m² K)", "R\nm² K/W", "Basis", "Verdict"), rows)


def conclusion(results: Results) -> list[str]:
    """Return the recommended value with its reason, and its comparison with the layers' U."""
    if "logged_wall" not in results.details:
        return []
    comparison = _logged(results).comparison
    best, check = comparison.recommended, comparison.agreement
    values = f"U = {expanded(best.U)}" + (f", R = {expanded(best.R)}" if best.R else "")
    lines = [f"Recommended: {values} (k = 2).", f"{METHODS[best.method]}. {comparison.reason}"]
    return lines + ([f"Against the layers, {check.detail}."] if check else [])


def plot_wall_methods(results: Results, ax: Axes | None = None) -> Axes:
    """Draw each method's U with its expanded uncertainty, against the U that the study uses."""
    ax, methods = axes_or_new(ax), _methods(results)
    for row, each in enumerate(methods.values()):
        face = BLUE if each.passed else "none"
        ax.errorbar(
            each.U.value,
            row,
            xerr=2 * each.U.u,
            fmt="o",
            color=BLUE,
            markerfacecolor=face,
            capsize=2,
        )
    if used := results.wall.estimates.get("U"):
        ax.axvline(used.value, color=ORANGE, zorder=1)
        ax.axvspan(
            used.value - 2 * used.u, used.value + 2 * used.u, color=ORANGE, alpha=0.12, linewidth=0
        )
    values = [each.U.value for each in methods.values()]
    left, right = ax.get_xlim()  # one hopeless bar must not squeeze the rest
    ax.set_xlim(max(left, 0.6 * min(values)), min(right, 1.4 * max(values)))
    ax.set_yticks(range(len(methods)), [METHODS[name] for name in methods])
    ax.set(xlabel=_U_LABEL, ylim=(len(methods) - 0.4, -0.6))
    return ax


def plot_log(results: Results, ax: Axes | None = None, *, flux: bool = False) -> Axes:
    """Draw the logged temperatures, or with `flux` the fluxes, with breaks at the gaps."""
    ax, logged = axes_or_new(ax), _logged(results)
    record = logged.record
    for name in (name for name in record.channels if name.startswith("flux" if flux else "temp")):
        _line(ax, logged, record.time, record[name], label=CHANNELS[name], linewidth=1)
    ax.set_ylabel(_FLUX_LABEL if flux else with_unit("Temperature", "degC"))
    _legend(ax)
    return ax


def plot_convergence(results: Results, ax: Axes | None = None) -> Axes:
    """Draw the running U of each averaging method, and 5 % about the recommended one."""
    ax, logged = axes_or_new(ax), _logged(results)
    final = logged.comparison.recommended.U.value
    settling = logged.record.time[0] + min(DAY, logged.record.duration / 2)
    settled = [0.88 * final, 1.12 * final]
    for name, each in logged.comparison.results.items():
        if each.running:
            times, values = each.running
            marker = "o" if len(times) == 1 else ""
            ax.plot(time_axis(ax, logged.clock(times)), values, marker=marker, label=METHODS[name])
            settled += [each.U.value, *values[times > settling]]
    ax.axhspan(
        0.95 * final, 1.05 * final, color=GREY, alpha=0.15, linewidth=0, label="recommended ± 5 %"
    )
    ax.axhline(final, color=GREY, linewidth=1)
    low, high = np.clip([np.nanmin(settled), np.nanmax(settled)], 0, 3 * final)
    ax.set(ylabel=_U_LABEL, ylim=(0.97 * low, 1.03 * high))
    _legend(ax)
    return ax


def plot_flux_fit(results: Results, method: str = "layered", ax: Axes | None = None) -> Axes:
    """Draw the flux that a dynamic `method` saw, its model of it, and the residuals."""
    ax, logged = axes_or_new(ax), _logged(results)
    if (fit := logged.comparison[method].fit) is None:
        raise DataError(f"The {method} method fits no flux. Choose a dynamic one.")
    for (name, measured), colour in zip(fit.measured.items(), (BLUE, GREEN), strict=False):
        modelled, last = fit.modelled[name], name == [*fit.measured][-1]
        draw = partial(_line, ax, logged, fit.time)
        draw(measured, color=colour, linewidth=2.2, alpha=0.5, label=CHANNELS[name])
        draw(modelled, color=ORANGE, linewidth=1, label="model" if last else None)
        draw(measured - modelled, color=GREY, linewidth=0.7, label="residual" if last else None)
    ax.set_ylabel(_FLUX_LABEL)
    _legend(ax)
    return ax


def plot_prediction(results: Results, method: str = "layered", ax: Axes | None = None) -> Axes:
    """Draw the flux, and what a `method` predicts for each part when that is hidden from it."""
    ax, logged = axes_or_new(ax), _logged(results)
    if (fit := logged.comparison[method].fit) is None or fit.prediction is None:
        raise DataError(f"The {method} method predicted no flux. Choose layered or dynamic.")
    name, measured = next(iter(fit.measured.items()))
    draw = partial(_line, ax, logged, fit.time)
    draw(measured, color=BLUE, linewidth=2.2, alpha=0.5, label=CHANNELS[name])
    draw(fit.prediction.flux, color=ORANGE, linewidth=1, label="predicted unseen")
    draw(measured - fit.prediction.flux, color=GREY, linewidth=0.7, label="miss")
    ax.set_ylabel(_FLUX_LABEL)
    _legend(ax)
    return ax


def plot_wall_posterior(results: Results, ax: Axes | None = None) -> Axes:
    """Draw the histogram of U for each posterior that was sampled."""
    drawn = {name: m.samples for name, m in _methods(results).items() if m.samples is not None}
    if not drawn:
        raise DataError("No posterior was sampled. Set posterior = true in [passive].")
    ax = axes_or_new(ax)
    for name, samples in drawn.items():
        limits = tuple(np.nanpercentile(samples, [0.2, 99.8]))
        ax.hist(samples, 40, range=limits, density=True, alpha=0.6, label=METHODS[name])
    ax.set(xlabel=_U_LABEL, ylabel="Density")
    _legend(ax)
    return ax


def _logged(results: Results) -> LoggedWall:
    if "logged_wall" not in results.details:
        raise DataError("These results hold no log of a wall. Run a passive study.")
    return results.details["logged_wall"]


def _methods(results: Results) -> Mapping[str, MethodResult]:
    if "wall_methods" not in results.details:
        raise DataError("These results compare no methods. Run a passive study.")
    return results.details["wall_methods"]


def _line(ax: Axes, logged: LoggedWall, time: np.ndarray, values: np.ndarray, **style: Any) -> None:
    breaks = np.searchsorted(time, [end for _, end in find_gaps(time)])
    times = logged.clock(np.insert(time, breaks, time[breaks]))
    ax.plot(time_axis(ax, times), np.insert(values, breaks, np.nan), **style)


def _legend(ax: Axes) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5, frameon=False, fontsize="small")


def _fit_caption(result: MethodResult) -> str:
    rms = result.fit.rms if result.fit else 0
    return f"{METHODS[result.method]}: residuals of {rms:.2g} W/m² (root mean square)."


def _skipped(reasons: Mapping[str, str]) -> list[str]:
    titles = defaultdict(list)
    for name, reason in reasons.items():
        titles[reason].append(METHODS[name])
    return [f"{'; '.join(names)}: {reason}" for reason, names in titles.items()]
