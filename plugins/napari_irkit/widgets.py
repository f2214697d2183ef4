"""Small pieces that all steps are built from."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qtpy.QtCore import QModelIndex, Qt
from qtpy.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)


class Note(QLabel):
    """Wrapped plain text that takes no room while empty. Its `tone` picks its style."""

    def __init__(self, text: str = "", tone: str = "hint") -> None:
        super().__init__(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setProperty("tone", tone)
        self.setMinimumWidth(1)
        if not text:
            self.hide()

    def say(self, text: str) -> None:
        """Show `text`."""
        self.setText(text)
        self.setVisible(bool(text))


class Needs(Note):
    """Says what some buttons are waiting for."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__(tone="warning")
        self._tips = {button: button.toolTip() for button in buttons}

    def say(self, text: str) -> None:
        """Disable the buttons for the reason `text`, or enable them if it is empty."""
        super().say(text)
        for button, tip in self._tips.items():
            button.setEnabled(not text)
            button.setToolTip(text or tip)


class DropDown(QComboBox):
    """A drop-down that long names do not widen, and that scrolling past does not change."""

    def __init__(self) -> None:
        super().__init__(minimumContentsLength=5, maxVisibleItems=20)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def offer(self, choices: Sequence[tuple[str, Any]], current: Any) -> None:
        """List `choices` of (label, value) and show `current`, adding it if it is not there."""
        if all(value != current for _, value in choices):
            choices = [*choices, (str(current), current)]
        if list(choices) != [(self.itemText(i), self.itemData(i)) for i in range(self.count())]:
            self.clear()
            for label, value in choices:
                self.addItem(label, value)
        self.setCurrentIndex([value for _, value in choices].index(current))

    def wheelEvent(self, event: Any) -> None:
        """Leave the wheel to the page."""
        event.ignore()


class Table(QTableWidget):
    """A table of text, selected by rows.

    Only the columns `editable` can be typed in, and Tab passes through those that are `tabbed`.
    """

    def __init__(
        self, headings: Sequence[str], editable: Sequence[int] = (), tabbed: Sequence[int] = ()
    ) -> None:
        super().__init__(0, len(headings))
        self._editable, self._tabbed = editable, tabbed
        self.setHorizontalHeaderLabels(headings)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.verticalHeader().hide()
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.setMinimumHeight(110)

    def moveCursor(self, action: Any, modifiers: Any) -> QModelIndex:
        """Return the cell to which a key leads."""
        steps = {self.CursorAction.MoveNext: 1, self.CursorAction.MovePrevious: -1}
        columns = [each for each in self._tabbed if not self.isColumnHidden(each)]
        cells = [(line, each) for line in range(self.rowCount()) for each in columns]
        here = self.currentRow(), self.currentColumn()
        if action not in steps or here not in cells:
            return super().moveCursor(action, modifiers)
        return self.model().index(*cells[(cells.index(here) + steps[action]) % len(cells)])

    def fill(self, rows: Sequence[Sequence[str]], selected: int | None = None) -> None:
        """Show `rows` without signalling, and without disturbing a cell that is being typed in."""
        blocked = self.blockSignals(True)
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.cell(row, column).setText(text)
        if selected is None:
            self.clearSelection()
        elif selected != self.selected:
            self.setCurrentCell(selected, 0)
        self.blockSignals(blocked)

    def cell(self, row: int, column: int) -> QTableWidgetItem:
        """Return a cell, making it if need be."""
        if (item := self.item(row, column)) is None:
            self.setItem(row, column, item := QTableWidgetItem())
            if column not in self._editable:
                item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        return item

    def fit_columns(self, *columns: int) -> None:
        """Give `columns` the width of their text; the others share the rest."""
        for each in columns:
            self.horizontalHeader().setSectionResizeMode(
                each, QHeaderView.ResizeMode.ResizeToContents
            )

    @property
    def selected(self) -> int | None:
        """The selected row."""
        return next((index.row() for index in self.selectedIndexes()), None)


def button(
    text: str, action: Callable[[], object], tip: str = "", **properties: Any
) -> QPushButton:
    """Return a button that calls `action`."""
    made = QPushButton(text, **properties)
    made.setToolTip(tip)
    made.clicked.connect(lambda: action())
    return made


def main_button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    """Return the button that a step is about."""
    return button(text, action, tip, objectName="main")


def offer_in(menu_button: QPushButton, actions: Mapping[str, Callable[[], object]]) -> None:
    """Let a button's menu list `actions`, unless the user is choosing from it."""
    if not (menu := menu_button.menu()).isVisible():
        menu.clear()
        for name, action in actions.items():
            menu.addAction(name.replace("&", "&&"), action)


def heading(text: str) -> QLabel:
    """Return the title of part of a step."""
    return Note(text, "heading")


def row(*parts: QWidget | None) -> QWidget:
    """Return `parts` side by side; None stretches."""
    return _box(QWidget(), QHBoxLayout(), parts)


def column(*parts: QWidget | None, into: QWidget | None = None) -> QWidget:
    """Return `parts` one under another, in a new widget or `into` one; None stretches."""
    return _box(into or QWidget(), QVBoxLayout(), parts)


def _box(box: QWidget, layout: QBoxLayout, parts: Sequence[QWidget | None]) -> QWidget:
    box.setLayout(layout)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(5)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        else:
            layout.addWidget(part, 100 * isinstance(part, QAbstractItemView))
    return box
