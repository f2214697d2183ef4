"""The logger file and its columns, or constants, and each method's own settings."""

from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from qtpy.QtWidgets import QGridLayout, QLabel, QWidget

from irkit.core import IrkitError, pretty_unit
from irkit.io import column_in_si
from irkit.report.axes import literal, time_axis
from irkit.study import ROLES, Study, name_columns
from napari_irkit import dialogs
from napari_irkit.fields import Choice, Entry, Form, number, temperature
from napari_irkit.plots import Plot
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import Step, sections
from napari_irkit.steps.settings import Coefficient, Settings
from napari_irkit.widgets import Note, button, column, row
from napari_irkit.wording import ROLE_LABELS

_DATE_ORDERS = {None: "found from the file", True: "day first", False: "month first"}
# The roles that each method has a use for. One that the study already gives is shown as well.
_INDOORS = ("air_in", "air_out", "surface_in", "surface_out", "flux_in", "mirror", "humidity_in")
_USED = {
    "steady": _INDOORS,
    "active": (*_INDOORS, "flux_out"),
    "outdoor": ("air_in", "air_out", "wind", "surface_out", "mirror", "rain"),
    "survey": ("air_in", "air_out", "humidity_in"),
    "building": ("air_in", "air_out", "reflected", "humidity_in", "wind"),
    "passive": ("air_in", "air_out", "surface_in", "surface_out", "flux_in", "flux_out"),
}
_CONSTANTS = Study.model_fields["conditions"].get_default(call_default_factory=True).model_dump()
_MOST_POINTS = 2000


class SensorsStep(Step):
    """A row for each role: a column of the log, or else a constant."""

    title = "Sensors"

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        self.choose = button("", self._choose_log, "A CSV, text or Excel file")
        self.remove = button("Remove", lambda: session.set("log", value=None))
        self.hint = Note()
        self.time = Choice(session, ("log", "time"), self._time_choices)
        self._clock = Form(
            {"Time": self.time, "Dates": Choice(session, ("log", "dayfirst"), _DATE_ORDERS)}
        )
        self.columns: dict[str, Choice] = {}
        self.constants: dict[str, Entry] = {}
        self._labels: dict[str, QLabel] = {}
        roles = QWidget()
        grid = QGridLayout(roles)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(2, 1)
        for line, (role, label) in enumerate(ROLE_LABELS.items()):
            unit = pretty_unit(ROLES[role].unit)
            self._labels[role] = QLabel(f"{label} [{unit}]" if unit else label)
            self.columns[role] = Choice(session, ("log", role), self.column_choices)
            self.columns[role].setMinimumWidth(150)
            grid.addWidget(self._labels[role], line, 0)
            grid.addWidget(self.columns[role], line, 1)
            if _constant(role)[1] in _CONSTANTS:
                read = temperature if ROLES[role].unit == "degC" else number
                self.constants[role] = Entry(session, _constant(role), read)
                self.constants[role].setMinimumWidth(64)
                grid.addWidget(self.constants[role], line, 2)
        self.U = Entry(session, ("wall", "U"), empty="from the heat flux")
        self._known = Form({"Sound wall's U [W/(m² K)]": self.U})
        readings = column(
            row(self.choose, self.remove), self.hint, self._clock, roles, self._known, None
        )
        self.settings, self.h = Settings(session), Coefficient(session, self.column_choices)
        parts = {"Readings": readings, "Method": self.settings, "Surface coefficient h": self.h}
        self.sections = sections(parts)
        self.lay_out(self.sections)
        self._chosen: str | None = None
        session.jobs.finished.connect(self._guess_columns)

    def column_choices(self) -> dict[str | None, str]:
        """Return a label for each of the log's columns, after one for none."""
        if (log := self.session.log) is None:
            return {None: "–"}
        units = {name: pretty_unit(unit or "") for name, unit in log.attrs["units"].items()}
        return {None: "–"} | {
            name: f"{name} [{unit}]" if (unit := units.get(name)) and unit not in name else name
            for name in log.select_dtypes("number")
        }

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        session, file = self.session, self.session.document.get("log", "file")
        self.choose.setText(str(file).split("/")[-1][-34:] if file else "Choose a logger file…")
        studies = any("study" in each for each in session.entries("pictures"))
        hints = {"With no logger, type what you measured.": not file}
        hints["Pictures that are studies keep their own readings."] = studies
        self.hint.say(" ".join(text for text, holds in hints.items() if holds))
        self.remove.setVisible(bool(file))
        self._clock.setVisible(bool(file))
        self._known.setVisible(session.method in ("steady", "outdoor"))
        for role, label in self._labels.items():
            logged, constant = self.columns[role].currentData(), self.constants.get(role)
            given = logged or (constant and constant.text() and role != "reflected")
            shown = bool(given or role in _USED.get(session.method, ())) and bool(file or constant)
            label.setVisible(shown)
            self.columns[role].setVisible(shown and bool(file))
            if constant:
                constant.setVisible(shown)
                constant.setEnabled(not logged)
                constant.setPlaceholderText("" if logged or not file else "or value")
        self.settings.refresh()
        self.h.refresh()
        self.sections.setTabVisible(2, session.method in ("steady", "outdoor", "active"))

    def plots(self) -> list[Plot]:
        """Plot the chosen columns, by unit."""
        log = self.session.log
        by_unit: dict[str, dict[str, pd.Series]] = {}
        for role, label in ROLE_LABELS.items():
            if log is not None and (name := self.session.document.get("log", role)):
                try:
                    by_unit.setdefault(ROLES[role].unit, {})[label] = column_in_si(log, str(name))
                except IrkitError:  # the foot of the panel says so
                    continue
        titles = {"degC": "Temperature [°C]", "W/m2": "Heat flux [W/m²]", "m/s": "Wind [m/s]"}
        return [(titles[u], partial(_plot, by_unit[u])) for u in titles if by_unit.get(u)]

    def _time_choices(self) -> dict[str | None, str]:
        log = self.session.log
        return {None: "found from the file"} | {n: n for n in (() if log is None else log.columns)}

    def _choose_log(self) -> None:
        if path := dialogs.file(self, "Choose the logger file", self.session.folder):
            with self.session.editing() as document:
                document.set("log", "file", value=document.relative(path))
            self._chosen = self.session.document.text

    def _guess_columns(self, lane: str) -> None:
        """Fill in the columns of a file that has just been chosen, where their names tell."""
        session = self.session
        if lane != "log" or session.log is None or self._chosen != session.document.text:
            return
        self._chosen = None
        with session.editing() as document:
            notes = name_columns(document, session.log)
        session.say(" ".join([*notes, "Check them against the plots."]) if notes else "")


def _constant(role: str) -> tuple[str, str]:
    return "conditions", ROLES[role].constant or role


def _plot(columns: dict[str, pd.Series], ax: Axes) -> None:
    for label, values in columns.items():
        few = values.dropna().iloc[:: 1 + len(values) // _MOST_POINTS]
        ax.plot(time_axis(ax, few.index), few.to_numpy(), label=literal(label), linewidth=1)
    if len(columns) > 1:
        ax.legend(fontsize="small", handlelength=1, loc="center left", bbox_to_anchor=(1, 0.5))
