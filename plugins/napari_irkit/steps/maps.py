"""Adding the results' maps, and the bridges' boundaries, as layers."""

from functools import partial

from napari.layers import Shapes
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QListWidget, QListWidgetItem

from irkit import kantorovich
from irkit.report import plot_histogram
from irkit.study import Map, Results, Scene, ZoneResult
from napari_irkit.looks import placing
from napari_irkit.plots import Plot
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import WITH_A_WALL, Step
from napari_irkit.widgets import Needs, Note, main_button

# The maps that users look for: each one's title, and what it takes to have it.
_USUAL = {
    "temperature": ("Surface temperature", ""),
    "incidence_factor": ("Incidence factor", "the steady or outdoor method, and the wall's U"),
    "flux": ("Heat flux", "both air temperatures and the wall's U, or a heat flux, under Sensors"),
    "f_Rsi": ("Temperature factor f_Rsi", "indoor pictures, and both air temperatures"),
    "mould_risk": ("Mould risk", "indoor pictures, and the indoor air and humidity under Sensors"),
    "U": ("U-value", "the active method, or a formula for “Map U by” under Sensors > Method"),
    "upscaled": ("Surface temperature, upscaled", ""),
    "boundaries": ("Boundaries of the bridges", "a bridge whose zone has a histogram"),
}
_UPSCALE = 2
_MOST_HISTOGRAMS = 3


class MapsStep(Step):
    """A list of maps; choosing one adds its layer."""

    title = "Maps"
    methods = WITH_A_WALL

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.calculate = main_button("Calculate the maps", self.session.calculate)
        self.needs, self.note = Needs(self.calculate), Note(tone="plain")
        self.hint = Note("Click a map to add it, or a grey one to see what it needs.")
        self.list = QListWidget()
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        self.lay_out(self.calculate, self.needs, self.hint, self.list, self.note)
        self._listed: Results | None = None
        self._chosen = ""

    def refresh(self) -> None:
        """Show the session's state."""
        results = self.session.results
        has_maps = results is not None and "temperature" in results.maps
        self.calculate.setVisible(not has_maps)
        self.needs.say(self.study_lack())
        self.hint.setVisible(has_maps)
        if results is self._listed:
            return
        self._listed, self._chosen = results, ""
        self.list.clear()
        self.note.say("")
        if results is None or not has_maps:
            return
        titles = {name: title for name, (title, _) in _USUAL.items()}
        if any(name.startswith("U_") for name in results.maps):
            del titles["U"]
        titles |= {name: each.title for name, each in results.maps.items()}
        for name in sorted(titles, key=lambda name: not _is_there(name, results)):
            item = QListWidgetItem(titles[name], self.list)
            item.setData(Qt.ItemDataRole.UserRole, name)
            if not _is_there(name, results):
                item.setForeground(Qt.GlobalColor.gray)

    def plots(self) -> list[Plot]:
        """With the boundaries, plot their histograms, the selected bridge's first."""
        if self._chosen != "boundaries" or self.session.results is None:
            return []
        names = [zone.get("name") for zone in self.session.entries("zones")]
        first = None if self.session.selected is None else names[self.session.selected]
        zones = sorted(_bounded(self.session.results).items(), key=lambda each: each[0] != first)
        return [(name, partial(plot_histogram, zone)) for name, zone in zones[:_MOST_HISTOGRAMS]]

    def _choose(self, item: QListWidgetItem) -> None:
        results, name = self.session.results, item.data(Qt.ItemDataRole.UserRole)
        if results is None:
            return
        self._chosen = name
        self.stage.show(wall=True)
        self.note.say("")
        if not _is_there(name, results):
            self.note.say(f"This map needs {_USUAL[name][1]}.")
        elif name == "temperature":
            self.stage.reveal(self.stage.wall)
        elif name == "boundaries":
            self._add_boundaries(results)
        elif name in results.maps:
            self.stage.add_map(name, results.maps[name])
            self.note.say(results.maps[name].note)
        else:
            assert results.scene is not None
            work = partial(_upscaled, results.scene)
            self.session.run("Upscaling", work, partial(self.stage.add_map, name))
        self.plots_changed.emit(False)

    def _add_boundaries(self, results: Results) -> None:
        assert results.scene is not None
        grid, zones = results.scene.grid, _bounded(results)
        lines = [line for zone in zones.values() for line in zone.details["boundary"].contours]
        if lines and "boundaries" not in self.stage.maps:
            layer = Shapes(
                [grid.to_index(line)[:, ::-1] for line in lines],
                shape_type="path",
                name="Boundaries",
                edge_color="white",
                edge_width=max(grid.shape) / 400,
                opacity=1,
                **placing(grid, results.scene.layout.metric),
            )
            layer.editable = False
            self.stage.maps["boundaries"] = layer
        self.stage.reveal(self.stage.wall)
        self.note.say("\n".join(_edges(name, zone) for name, zone in zones.items()))


def _is_there(name: str, results: Results) -> bool:
    if name == "boundaries":
        return bool(_bounded(results))
    return name in results.maps or name == "upscaled"


def _bounded(results: Results) -> dict[str, ZoneResult]:
    return {name: zone for name, zone in results.zones.items() if "boundary" in zone.details}


def _edges(name: str, zone: ZoneResult) -> str:
    if zone.edges_m:
        return f"{name}: from {zone.edges_m[0]:.3f} to {zone.edges_m[1]:.3f} m."
    outlined = zone.details["boundary"].contours
    return f"{name}: {'outlined' if outlined else 'too narrow or faint for a boundary'}."


def _upscaled(scene: Scene) -> Map:
    values, grid = kantorovich(scene.temperature, _UPSCALE), scene.grid.scaled(_UPSCALE)
    return Map(values, grid, "degC", _USUAL["upscaled"][0])
