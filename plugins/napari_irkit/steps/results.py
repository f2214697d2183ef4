"""Running the study. An active one goes in two moves: the zones' series, then their fit."""

from functools import partial

from irkit.core import Estimate
from irkit.inverse import ZoneSeries
from irkit.report import (
    plot_budget,
    plot_contrasts,
    plot_fit,
    plot_fluxes,
    plot_junction_profile,
    plot_profile,
    plot_residuals,
    plot_wall_methods,
)
from irkit.study import LABELS, Results, Scene, analyse, zone_series
from napari_irkit.plots import Plot
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import WITH_A_WALL, Step
from napari_irkit.widgets import Needs, Note, Table, button, main_button, row
from napari_irkit.wording import grounds

_SHORT_LABELS = {
    "psi_external": "ψ, external",
    "psi_calculated": "ψ, as drawn",
    "R_insulation": "R, insulation",
    "incidence_factor_meters": "I, by meters",
}
_FITTED = ("psi", "chi", "R", "R_insulation", "U")
_LEFT_OUT = ("temp_surface", "psi_zone", "chi_zone")


class ResultsStep(Step):
    """The buttons that calculate, and a table whose rows choose the plots."""

    title = "Results"
    methods = (*WITH_A_WALL, "passive")
    instead_of_plots = "The plots behind each result appear here."

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.series = button("Plot the series", self._make_series, "Each zone's mean over time")
        self.fit = main_button("Fit them: find R and ψ", self._fit, "Runs the inverse method")
        self.calculate = main_button("Calculate", self.session.calculate)
        self.needs = Needs(self.series, self.fit, self.calculate)
        self.table = Table(["Where", "Quantity", "Result (k = 2)"])
        self.table.fit_columns(1, 2)
        self.table.itemSelectionChanged.connect(self._on_selection)
        self.hint, self.grounds = Note(), Note(tone="plain")
        buttons = row(self.series, self.fit, self.calculate)
        self.lay_out(buttons, self.needs, self.hint, self.table, self.grounds)
        self._rows: list[tuple[tuple[str, ...], Estimate]] = []

    def refresh(self) -> None:
        """Show the session's state."""
        session, active = self.session, self.session.method == "active"
        for each in (self.series, self.fit, self.calculate):
            each.setVisible(active != (each is self.calculate))
        self.needs.say(self.study_lack())
        self._rows = _rows(session.results) if session.results else []
        stated = self.stage.display.stated
        cells = [(*_names(keys, session.results), stated(each)) for keys, each in self._rows]
        self.table.fill(cells, (self.table.selected or 0) if cells else None)
        self._show_grounds()
        if session.results:
            self.hint.say("Select a row to see its plots. Each ± is for about 95 % confidence.")
        elif active and session.series is not None:
            self.hint.say("Each bridge should fall behind the sound wall as the room warms.")
        else:
            self.hint.say(
                "" if self.needs.text() else "Nothing is calculated yet for the study as it stands."
            )

    def plots(self) -> list[Plot]:
        """Plot the series, or what lies behind the selected result."""
        results, series = self.session.results, self.session.series
        if results is None or self.table.selected is None:
            return [] if series is None else _series_plots(series)
        keys, estimate = self._rows[self.table.selected]
        where, quantity = _names(keys, results)
        budget: list[Plot] = [(f"What limits {quantity}", partial(plot_budget, estimate))]
        zone = results.zones[keys[1]] if keys[0] == "zones" else None
        if zone and "junction" in zone.details and keys[-1] == "psi":
            return [("Across the edge", partial(plot_junction_profile, zone)), *budget]
        if (fit := results.details.get("fit")) and keys[-1] in _FITTED:
            return [("Fit", partial(plot_fit, fit)), ("Residuals", partial(plot_residuals, fit))]
        if results.method == "passive":
            return [("U by each method", partial(plot_wall_methods, results)), *budget]
        if zone and zone.scan:
            return [(f"{where}: profile", partial(plot_profile, zone)), *budget]
        return budget if estimate.u else []

    def _on_selection(self) -> None:
        self._show_grounds()
        self.plots_changed.emit(False)

    def _show_grounds(self) -> None:
        results, chosen = self.session.results, self.table.selected
        keys = self._rows[chosen][0] if results and chosen is not None else ("",)
        self.grounds.say(grounds(results.zones[keys[1]]) if results and keys[0] == "zones" else "")

    def _make_series(self) -> None:
        self.session.results = None
        self.session.with_scene(
            "Averaging the zones", zone_series, partial(setattr, self.session, "series")
        )

    def _fit(self) -> None:
        session, plotted = self.session, self.session.series

        def fit(scene: Scene) -> tuple[ZoneSeries, Results]:
            series = zone_series(scene) if plotted is None else plotted
            return series, analyse(scene, series).complete(scene.study)

        def keep(found: tuple[ZoneSeries, Results]) -> None:
            session.series, session.results = found

        session.with_scene("Fitting the wall's model", fit, keep)


def _rows(results: Results) -> list[tuple[tuple[str, ...], Estimate]]:
    """Return each bridge's main estimate, then the wall's, then the rest."""

    def rank(keys: tuple[str, ...]) -> int:
        if keys[0] != "zones":
            return 1 if len(keys) < 4 else 3
        zone = results.zones[keys[1]]
        return 0 if keys[2] == zone.headline and zone.kind != "sound" else 2

    listed = [each for each in results.estimates().items() if each[0][-1] not in _LEFT_OUT]
    return sorted(listed, key=lambda each: rank(each[0]))


def _names(keys: tuple[str, ...], results: Results | None) -> tuple[str, str]:
    where = keys[-2] if len(keys) > 2 else "wall"
    if results and results.coldest and keys[0] in results.coldest.estimates:
        where = "coldest point"
        if keys == ("f_Rsi",):
            return where, f"f_Rsi: {results.coldest.verdict}"
    if results and keys[::2] == ("zones", "psi") and results.zones[where].faces:
        return where, "ψ, internal"
    return where, (LABELS | _SHORT_LABELS).get(keys[-1], keys[-1])


def _series_plots(series: ZoneSeries) -> list[Plot]:
    bridges: list[Plot] = [("Bridges minus the sound wall", partial(plot_contrasts, series))]
    return [*(bridges if series.contrasts else ()), ("Heat flux", partial(plot_fluxes, series))]
