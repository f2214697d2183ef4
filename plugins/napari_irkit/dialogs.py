"""Every question that the panel asks in a window of its own."""

from pathlib import Path

from qtpy.QtWidgets import QFileDialog, QMessageBox, QWidget

STUDIES = "Studies (*.toml)"


def files(parent: QWidget, title: str, start: Path) -> list[Path]:
    """Ask for one or more files."""
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, str(start))[0]]


def file(parent: QWidget, title: str, start: Path, kinds: str = "") -> Path | None:
    """Ask for a file to read."""
    return _path(QFileDialog.getOpenFileName(parent, title, str(start), kinds)[0])


def folder(parent: QWidget, title: str, start: Path) -> Path | None:
    """Ask for a folder."""
    return _path(QFileDialog.getExistingDirectory(parent, title, str(start)))


def new_file(parent: QWidget, title: str, start: Path, kinds: str) -> Path | None:
    """Ask for a file to write, with the suffix of `start`, and confirm replacing one."""
    path = _path(QFileDialog.getSaveFileName(parent, title, str(start), kinds)[0])
    if path is None or path.suffix.lower() == start.suffix:
        return path
    path = path.with_name(path.name + start.suffix)
    question = f"{path.name} exists. Replace it?"
    return None if path.exists() and ask(parent, question, "Replace") is None else path


def ask(parent: QWidget, question: str, *answers: str) -> str | None:
    """Return the answer chosen, or None for Cancel."""
    box = QMessageBox(QMessageBox.Icon.Question, "irkit", question, parent=parent)
    buttons: dict[object, str] = {
        box.addButton(answer, QMessageBox.ButtonRole.AcceptRole): answer for answer in answers
    }
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    return buttons.get(box.clickedButton())


def _path(name: str) -> Path | None:
    return Path(name) if name else None
