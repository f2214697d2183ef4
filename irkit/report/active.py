"""The active method's part of the report."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from irkit.core import Estimate
from irkit.inverse import ActiveFit, LayerFit, PosteriorCheck, sufficient_duration
from irkit.report.active_plots import (
    SOUND,
    plot_contrasts,
    plot_durations,
    plot_fit,
    plot_fluxes,
    plot_outer_fit,
    plot_posterior,
    plot_residuals,
    plot_sensitivities,
    plot_temperatures,
)
from irkit.report.blocks import Chapter, Plot, TextTable, expanded
from irkit.report.bridges import bridges_section
from irkit.report.coefficient import coefficient_section
from irkit.study import Results
from irkit.study.results.results import LABELS

METHOD = (
    "Active thermography. The room was heated, and a layered wall was fitted to the sound wall's "
    "surface temperature and heat flux. Each zone's flux follows from its contrast and h, and is "
    "fitted with layers of its own; ψ = L (U_zone − U) and χ = A (U_zone − U), with the "
    "surface resistances of ISO 6946 (after François et al. 2021, Energy and Buildings 233, "
    "110633). By default a zone is a strip of other layers in sound wall, which is irkit's own "
    "model, and ψ and χ are corrected for the heat that flows sideways beyond the zone."
)


def sections(results: Results) -> list[Chapter]:
    """Return the sections that follow the picture of the wall."""
    details = results.details
    return [
        _series_section(details["fit"]),
        _fit_section(details["fit"]),
        _duration_section(details.get("durations", {})),
        _posterior_section(details.get("posteriors", {})),
        bridges_section(results),
        coefficient_section(details["coefficient"]),
    ]


def _series_section(fit: ActiveFit) -> Chapter:
    series = fit.series
    start, hours = series.heating_start, (series.heating_end - series.heating_start) / 3600
    text = (
        f"The heating began at {series.clock(round(start))} and was followed for {hours:.1f} h, "
        f"after {max(0, start - series.time[0]) / 3600:.1f} h of logging."
    )
    plots = [Plot(partial(plot_temperatures, series), "The sound wall's temperatures.")]
    if series.contrasts:
        caption = "Each zone minus the sound wall, taken within each frame."
        plots.append(Plot(partial(plot_contrasts, series), caption))
    caption = "The flux meter, and the zones' fluxes extrapolated from it."
    plots.append(
        Plot(partial(plot_fluxes, series), caption, (10 if series.contrasts else 4.9, 3.2))
    )
    return Chapter("The test", [text, *plots])


def _fit_section(fit: ActiveFit) -> Chapter:
    fits = [(SOUND.capitalize(), fit.sound.fit), *((n, z.fit) for n, z in fit.zones.items())]
    plots = [
        Plot(partial(plot_fit, fit), "Measured (dots) and fitted flux, in five-minute means."),
        Plot(partial(plot_residuals, fit), "Residuals. The zones share the meter's noise."),
        Plot(
            partial(plot_sensitivities, fit, None),
            "The sound wall's reduced sensitivities. Curves of one shape cannot be told apart.",
        ),
    ]
    if fit.outer is not None:
        plots.append(Plot(partial(plot_outer_fit, fit), "Model D on the outer face."))
    return Chapter("The fit", [fit.reason, _parameters(fits), *plots, *_v_cor(fit.sound.fit)])


def _parameters(fits: list[tuple[str, LayerFit]]) -> TextTable:
    keys = list(fits[-1][1].parameters)
    header = ["", *keys, "residual\nW/m²", "white?", "p"]
    rows = [
        [
            name,
            *(_short(fit.parameters.get(key)) for key in keys),
            f"{fit.rms:.2f}",
            "yes" if fit.whiteness.white else "no",
            f"{fit.whiteness.p_value:.2f}",
        ]
        for name, fit in fits
    ]
    caption = (
        "Resistances R in m² K/W and effusivities b in J/(m² K √s), from indoors. A zone's are "
        "those of a strip that fills the given share of it. Whiteness is by the Ljung–Box test."
    )
    return TextTable(header, rows, caption)


def _short(parameter: Estimate | None) -> str:
    """A parameter is fitted as a logarithm, so a wide ± would reach below zero."""
    if parameter and parameter.u > parameter.value / 2:
        return f"about {float(f'{parameter.value:.1g}'):g}"
    return expanded(parameter, unit=False).replace("± ", "±\N{NO-BREAK SPACE}")


def _v_cor(fit: LayerFit) -> list[TextTable]:
    names, matrix = list(fit.sensitivities), fit.v_cor
    cells = np.where(np.tri(len(names), k=-1), "", np.char.mod("%.2f", matrix)).tolist()
    rows = [
        [name, *(cell.replace("-", "−") for cell in row)]
        for name, row in zip(names, cells, strict=True)
    ]
    caption = (
        "V_cor of the sound wall: relative standard deviations on the diagonal and correlations "
        "above it, from the noise alone and with nothing known beforehand."
    )
    return [TextTable(["", *names], rows, caption)] if names else []


def _duration_section(fits: Mapping[float, ActiveFit]) -> Chapter:
    if len(fits) < 2:
        return Chapter("Length of the test", [])
    text = "The results were still moving when the test ended; a longer one would narrow them."
    if enough := sufficient_duration(fits):
        text = (
            f"The heating could have stopped after {enough / 3600:g} h. From then on every result "
            "stays within one standard uncertainty of its final value, and is nearly as certain."
        )
    caption = "What a shorter heating would have given, with its band (k = 2)."
    plot = Plot(partial(plot_durations, fits), caption, (10, 3.2))
    return Chapter("Length of the test", [text, plot])


def _posterior_section(checks: Mapping[str | None, PosteriorCheck]) -> Chapter:
    header = ["", "linearised", "posterior", "agree?", "R-hat", "effective\nsamples"]
    rows, plots = [], []
    for zone, check in checks.items():
        name = f"{zone or SOUND.capitalize()}: {LABELS.get(check.quantity, check.quantity)}"
        rows.append(
            [
                name,
                expanded(check.linear),
                expanded(check.estimate),
                "yes" if check.agrees else "no",
                f"{check.sampler.r_hat.max():.3f}",
                f"{check.sampler.effective_samples.min():.0f}",
            ]
        )
        plots.append(Plot(partial(plot_posterior, check), name, (4.9, 2.4)))
    table = TextTable(header, rows, "For the zones as drawn, without lateral conduction.")
    return Chapter("Bayesian check", [table, *plots] if rows else [])
