"""The forms for each method's own table, and for the surface coefficient."""

from collections.abc import Callable, Mapping
from typing import Any

from qtpy.QtWidgets import QWidget

from irkit.study import HTable
from irkit.walls import METHODS
from napari_irkit.fields import Choice, Entry, Form, moment, words_of
from napari_irkit.session import Session
from napari_irkit.widgets import DropDown, Note, column, heading

_AUTOMATIC = {None: "automatic"}
_BASELINES = _AUTOMATIC | {"sound": "the sound zone", "flanks": "both flanks"}
_REFERENCES = _AUTOMATIC | {
    "combined": "all readings together",
    "mirror": "the mirror",
    "air": "the air",
    "operative": "the mirror and the air",
    "balance": "a heat balance",
}
_ROOM_AIRS = {None: "still, as in a home", "forced": "stirred by fans"}
_WEATHERS = {None: "settled", "unsettled": "unsettled", "constant": "held constant"}
_WETNESS = {None: "not noted", True: "dry", False: "wet"}
_WEIGHTS = {None: "not known", "light": "light: a frame", "heavy": "heavy: masonry"}
_H_METHODS = {
    None: "automatic",
    "iso6946": "ISO 6946's value",
    "given": "a value that I give",
    "harmonic": "harmonic excitation",
    "dm1": "two meters, one heated",
    "dm2": "two meters, one insulated",
    "ot1": "operative temp., heated",
    "ot2": "operative temp., on wall",
}
_H_COLUMNS = {
    "temperature": "Meter's temperature",
    "flux": "Meter's flux",
    "reference_temperature": "Other's temperature",
    "reference_flux": "Other's flux",
    "operative": "Operative temp.",
}
_H_NUMBERS = {"value": "h [W/(m² K)]", "u": "Its uncertainty", "period_s": "Period [s]"}
_FOUND = {"period_s": "found from the log"}


class Settings(QWidget):
    """Shows the form of the study's method."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

        def entry(*keys: str, empty: str = "", **options: Any) -> Entry:
            return Entry(session, keys, empty=empty, **options)

        convections = _AUTOMATIC | {word: word for word in words_of("outdoor", "convection")}
        polarities = _AUTOMATIC | {"cold": "colder than the wall", "warm": "warmer than the wall"}
        self._forms = {
            "steady": Form(
                {
                    "Flux is judged from": Choice(session, ("steady", "reference"), _REFERENCES),
                    "The room's air is": Choice(session, ("steady", "convection"), _ROOM_AIRS),
                    "The weather was": Choice(session, ("steady", "weather"), _WEATHERS),
                    "The wall is": Choice(session, ("wall", "weight"), _WEIGHTS),
                    "Compare bridges with": Choice(session, ("steady", "baseline"), _BASELINES),
                    "Upscale by": entry("steady", "upscale", empty="1"),
                }
            ),
            "outdoor": Form(
                {
                    "Convection": Choice(session, ("outdoor", "convection"), convections),
                    "Length [m]": entry("outdoor", "length_m"),
                    "Sky [°C]": entry("outdoor", "temp_sky", empty="not measured"),
                    "Compare bridges with": Choice(session, ("outdoor", "baseline"), _BASELINES),
                }
            ),
            "active": column(
                Form(
                    {
                        "Heating began": entry(
                            "active", "heating_start", read=moment, empty="found from the log"
                        )
                    }
                ),
                heading("The layer behind the insulation"),
                Note("Give both if you know them, or neither."),
                Form(
                    {
                        "R [m² K/W]": entry("active", "outer_layer", "resistance"),
                        "Effusivity [J/(m² K √s)]": entry("active", "outer_layer", "effusivity"),
                    }
                ),
            ),
            "building": Form(
                {
                    "Hours without sun": entry("building", "hours_without_sun", empty="not noted"),
                    "The walls were": Choice(session, ("building", "dry"), _WETNESS),
                    "Emissivity": entry("wall", "emissivity", empty="each file's own"),
                }
            ),
            "passive": Form(
                {
                    "Use the log from": entry("passive", "start", read=moment, empty="its start"),
                    "Up to": entry("passive", "end", read=moment, empty="its end"),
                }
            ),
        }
        self._detection = column(
            heading("Detection"),
            Form(
                {
                    "Bridges are": Choice(session, ("survey", "bridges"), polarities),
                    "Least contrast [K]": entry("survey", "least_contrast", empty="automatic"),
                    "Least f_Rsi that passes": entry("survey", "f_Rsi_limit", empty="0.75"),
                }
            ),
        )
        self.U_map = DropDown()
        self.U_map.activated.connect(self._choose_U_map)
        self._U_form = Form({"Map U by": self.U_map})
        hint = Note("These can usually stay as they are. Point at one to read what it does.")
        column(hint, *self._forms.values(), self._U_form, self._detection, None, into=self)

    def refresh(self) -> None:
        """Show the form of the study's method."""
        for method, form in self._forms.items():
            form.setVisible(method == self.session.method)
        self._detection.setVisible(self.session.method != "passive")
        self._U_form.setVisible(self.session.method in ("steady", "outdoor", "survey"))
        formulas = [(METHODS[word], word) for word in words_of("wall", "U_maps")]
        chosen = ", ".join(map(str, self.session.document.get("wall", "U_maps", default=[])))
        self.U_map.offer([("no map", ""), *formulas], chosen)

    def _choose_U_map(self) -> None:
        chosen = self.U_map.currentData()
        self.session.set("wall", "U_maps", value=chosen.split(", ") if chosen else None)


class Coefficient(QWidget):
    """The study's ``[h]``, with the fields that its method takes."""

    def __init__(self, session: Session, columns: Callable[[], Mapping[Any, str]]) -> None:
        super().__init__()
        self.session = session
        self.method = DropDown()
        self.method.activated.connect(self._choose)
        self.fields: dict[str, QWidget] = {
            **{key: Choice(session, ("h", key), columns) for key in _H_COLUMNS},
            **{key: Entry(session, ("h", key), empty=_FOUND.get(key, "")) for key in _H_NUMBERS},
        }
        labels = _H_COLUMNS | _H_NUMBERS
        rows = {labels[key]: field for key, field in self.fields.items()}
        self._form = Form({"Take h from": self.method, **rows})
        hint = Note(
            "h turns surface temperatures into heat flux. The active method is most accurate "
            "when h is measured."
        )
        column(hint, self._form, None, into=self)

    def refresh(self) -> None:
        """Show the fields of the chosen method, and any others that the study gives."""
        table = next(iter(self.session.entries("h")), {})
        method = str(table["method"]).lower() if "method" in table else None
        self.method.offer([(label, key) for key, label in _H_METHODS.items()], method)
        for key, field in self.fields.items():
            self._form.show_row(field, key in table or key in _taken_by(method))

    def _choose(self) -> None:
        method, table = self.method.currentData(), next(iter(self.session.entries("h")), {})
        unused = dict.fromkeys(table.keys() - _taken_by(method))
        with self.session.editing() as document:
            if method is None:
                document.set("h", value=None)
            else:
                document.update("h", values=unused | {"method": method})


def _taken_by(method: str | None) -> set[str]:
    needed, optional = HTable.KEYS.get(method or "", ((), ()))
    return {*needed, *optional}
