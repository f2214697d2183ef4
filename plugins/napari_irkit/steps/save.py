"""Saving the study, and exporting the report, the series and the layers."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from qtpy.QtCore import QUrl
from qtpy.QtGui import QDesktopServices
from qtpy.QtWidgets import QApplication

from irkit.core import IrkitError
from irkit.io import write_csv, write_tiff
from irkit.study import Results, load_results, run
from napari_irkit import dialogs
from napari_irkit.drawing import picture_writer
from napari_irkit.fields import Choice, Entry, Form
from napari_irkit.inputs import free_name
from napari_irkit.session import Session
from napari_irkit.stage import Stage
from napari_irkit.steps.base import Step
from napari_irkit.widgets import Needs, Note, button, heading, main_button, row

_DETAILS = {key: key.title() for key in ("address", "client", "surveyor", "weather")}
_DETAILS |= {"remark": "Summary"}


class SaveStep(Step):
    """Everything that writes a file."""

    title = "Save"

    def __init__(self, session: Session, stage: Stage) -> None:
        super().__init__(session, stage)
        tip = "A small text file with your settings and zones. Open it to carry on later."
        self.save = main_button("Save the study", self.save_study, tip)
        self.save_as = button("Save as…", partial(self.save_study, elsewhere=True))
        tip = "Saves the study, then writes a folder with the report, the tables and every map"
        self.report = main_button("Export the report…", self._export_report, tip)
        self.browse = button("Open it", self._browse, "Shows the report")
        self.series = button("Series as CSV…", self._export_series)
        self.layer = button("Map as TIFF…", self._export_map, "The values of the map on show")
        self.picture = button("Picture…", self._export_picture, "With its colour bar, as PNG")
        self.details = {key: Entry(session, ("report", key), str) for key in _DETAILS}
        self.pdf = Choice(session, ("report", "pdf"), {None: "a web page", True: "a PDF too"})
        rows = {label: self.details[key] for key, label in _DETAILS.items()}
        self._form = Form({**rows, "Write": self.pdf})
        self.state = Note(tone="plain")
        self.needs = {
            "study": Needs(self.save, self.save_as),
            "report": Needs(self.report),
            "series": Needs(self.series),
            "layer": Needs(self.layer, self.picture),
        }
        self.lay_out(
            heading("Study"),
            row(self.save, self.save_as),
            self.needs["study"],
            self.state,
            heading("Report"),
            self._form,
            row(self.report, self.browse),
            self.needs["report"],
            heading("Single files"),
            row(self.series, self.layer, self.picture),
            self.needs["series"],
            self.needs["layer"],
            None,
        )
        self._written: Path | None = None
        self.session.opened.connect(self._forget)

    def refresh(self) -> None:
        """Show the session's state."""
        super().refresh()
        session, is_house = self.session, self.session.method == "building"
        self._form.setEnabled(not session.is_empty)
        self._form.show_row(self.pdf, not is_house)
        self.series.setVisible(not is_house)
        self.needs["study"].say("Open the pictures first." if session.is_empty else "")
        self.needs["report"].say(self.study_lack())
        has_series = session.results is not None and not session.results.series.empty
        self.needs["series"].say(
            "" if has_series or is_house else "For the series, calculate under Results."
        )
        self.needs["layer"].say("" if self.stage.picture else "There is no picture on show.")
        self.browse.setVisible(self._written is not None)
        name = session.document.path.name
        if session.has_file:
            self.state.say(f"{name} {'has unsaved changes' if session.unsaved else 'is saved'}.")
        else:
            self.state.say("" if session.is_empty else "Not saved yet.")

    def take_typed(self) -> None:
        """Write into the study what is still being typed."""
        if focused := QApplication.focusWidget():
            focused.clearFocus()
            focused.setFocus()

    def save_study(self, *, elsewhere: bool = False) -> bool:
        """Save the study, asking where if need be; tell whether it was saved."""
        self.take_typed()
        session, path = self.session, None
        document = session.document
        if session.has_file and not elsewhere and document.would_overwrite:
            question = f"{document.path.name} was changed by another program since it was opened."
            if not (answer := dialogs.ask(self, question, "Save as…", "Replace it")):
                return False
            elsewhere = answer != "Replace it"
        if elsewhere or not session.has_file:
            path = dialogs.new_file(
                self, "Save the study", free_name(document.path), dialogs.STUDIES
            )
            if path is None:
                return False
        try:
            session.save(path)
        except IrkitError as error:
            session.complain(error)
            return False
        return True

    def _forget(self) -> None:
        self._written = None

    def _export_report(self) -> None:
        session = self.session
        if not (folder := dialogs.folder(self, "Choose a folder for the report", session.folder)):
            return
        is_saved = session.has_file and not (session.unsaved or session.document.would_overwrite)
        if not (is_saved or self.save_study()):
            return
        study = session.document.path
        # Loose among the pictures, the tables would be taken for frames next time.
        if any(folder.iterdir()) and not (folder / "results.json").is_file():
            folder = Results.folder_for(study, folder)
        lost = Results.obstacles(folder)
        notes = [f"{name} {reason}." for name, reason in lost.items()]
        with suppress(IrkitError):
            earlier = load_results(folder, maps=False)
            made_from = next(iter(earlier.inputs), earlier.title)
            notes.insert(0, f"There is an earlier report of {made_from}.")
        if notes and not dialogs.ask(
            self, " ".join([*notes, f"Replace it in {folder}?"]), "Replace"
        ):
            return
        # From the saved file, so that the report is the very one that `irkit run` writes.
        session.export(
            "Writing the report", lambda: run(study).save(folder, force=lost), self._note_report
        )

    def _note_report(self, report: Path) -> None:
        is_house = self.session.method == "building"
        self._written = report = report.with_suffix(".pdf") if is_house else report
        self.session.say(f"Wrote {report}")

    def _browse(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._written)))

    def _export_series(self) -> None:
        if self.session.results:
            self._export(
                "series.csv", "Tables (*.csv)", partial(write_csv, self.session.results.series)
            )

    def _export_map(self) -> None:
        if (layer := self.stage.picture) is None:
            return
        if shown := layer.metadata.get("map"):
            write = partial(write_tiff, array=shown)
            self._export(f"{shown.title.split(':')[0]}.tif", "TIFF (*.tif)", write)
        else:
            self.session.complain("These are the camera's frames. Show the wall or a map first.")

    def _export_picture(self) -> None:
        if self.stage.picture is not None:
            self._export("picture.png", "PNG (*.png)", picture_writer(self.stage))

    def _export(self, name: str, kinds: str, write: Callable[[Path], object]) -> None:
        session = self.session
        if not (path := dialogs.new_file(self, "Export", self.session.folder / name, kinds)):
            return
        if path.exists() and any(file.exists() and file.samefile(path) for file in session.inputs):
            session.complain(f"{path.name} is an input of this study. Choose another name.")
        else:
            session.export(
                f"Writing {path.name}", partial(write, path), lambda _: session.say(f"Wrote {path}")
            )
