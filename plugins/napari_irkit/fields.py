"""Inputs that are each tied to one key of the study. An empty one leaves the key out."""

import math
import re
import typing
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError
from qtpy.QtCore import QEvent
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QFormLayout, QLineEdit, QWidget

from irkit.core import IrkitError
from irkit.study import Study
from napari_irkit.inputs import Key
from napari_irkit.session import Session
from napari_irkit.widgets import DropDown

Keys = tuple[Key, ...] | Callable[[], tuple[Key, ...]]
"""A place in the study, or what finds it when it depends on a selection."""


def number(text: str) -> float:
    """Read a number, with a decimal point or comma.

    >>> number("−0,5")
    -0.5
    """
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"“{text}” is not a number. Type it without its unit, like 0.93.")
    return value


def temperature(text: str) -> float:
    """Read a temperature in °C, or in °F if it says so.

    >>> temperature("20,5"), temperature("68 °F"), temperature("-4f")
    (20.5, 20.0, -20.0)
    """
    if marked := re.fullmatch(r"(.+?)\s*°?\s*([CF])", text, re.IGNORECASE):
        value = number(marked[1])
        return value if marked[2] in "Cc" else round((value - 32) / 1.8, 2)
    return number(text)


def numbers(text: str) -> list[float] | float:
    """Read numbers that spaces or semicolons part; one alone is not a list.

    >>> numbers("1,65 1.0; 3"), numbers("[-0.22, 0.06]")
    ([1.65, 1.0, 3.0], [-0.22, 0.06])
    """
    parts = re.split(r",?[\s;]+", text.strip("[]() "))
    return [number(part) for part in parts] if len(parts) > 1 else number(parts[0])


def number_list(text: str) -> list[float]:
    """Read one or more numbers."""
    found = numbers(text)
    return found if isinstance(found, list) else [found]


def moment(text: str) -> datetime:
    """Read a date and time."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"“{text}” is not a time like 2026-01-14 08:00.") from None


def as_text(value: Any) -> str:
    """Return a study's value as it is typed."""
    if isinstance(value, list):
        return "  ".join(map(as_text, value))
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


class Field:
    """What all inputs share. A step calls `refresh` on each of its own."""

    session: Session
    _keys: Keys

    @property
    def keys(self) -> tuple[Key, ...]:
        """The place in the study."""
        return self._keys() if callable(self._keys) else self._keys

    def refresh(self) -> None:
        """Show the study's value."""
        raise NotImplementedError

    def _write(self, value: Any) -> None:
        with self.session.editing() as document:
            document.set(*self.keys, value=value)
            # An empty table is not the same as none: it asks for the keys that it lacks.
            for depth in range(len(self.keys) - 1, 0, -1):
                if document.get(*self.keys[:depth]) == {}:
                    document.set(*self.keys[:depth], value=None)


class Entry(QLineEdit, Field):
    """A typed value, which `read` turns from text or refuses with a ValueError."""

    def __init__(
        self, session: Session, keys: Keys, read: Callable[[str], Any] = number, empty: str = ""
    ) -> None:
        super().__init__(placeholderText=empty)
        self.session, self._keys, self._read = session, keys, read
        self.editingFinished.connect(self.commit)

    def refresh(self) -> None:
        """Show the study's value, unless the user is typing another."""
        text = as_text(self.session.document.get(*self.keys))
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        """Leave Ctrl+Z to the study, unless something is being typed."""
        if event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            keys = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo
            if any(map(typing.cast(QKeyEvent, event).matches, keys)):
                return False
        return super().event(event)

    def commit(self) -> None:
        """Write what was typed into the study."""
        if not self.isModified():
            return
        self.setModified(False)
        try:
            value = self._read(text) if (text := self.text().strip()) else None
            _check(self.keys, value)
        except ValueError as error:
            self.session.complain(error)
        else:
            self._write(value)


class Number(QLineEdit):
    """A typed value that is no key of the study. `take` uses it, or refuses it with an error."""

    def __init__(self, session: Session, take: Callable[[], object]) -> None:
        super().__init__()
        self.setMinimumWidth(50)
        self.session, self._take = session, take
        self.editingFinished.connect(self._commit)

    def _commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.session.problems.pop("action", None)
            try:
                self._take()
            except (ValueError, IrkitError) as error:
                self.session.complain(error)


class Choice(DropDown, Field):
    """One of `choices`, a label for each value, or of what a function of that kind returns."""

    def __init__(
        self,
        session: Session,
        keys: Keys,
        choices: Mapping[Any, str] | Callable[[], Mapping[Any, str]],
    ) -> None:
        super().__init__()
        self.session, self._keys, self._choices = session, keys, choices
        self.activated.connect(lambda: self._write(self.currentData()))

    def refresh(self) -> None:
        """Show the study's value; with none, the first choice, which is the default."""
        choices = self._choices() if callable(self._choices) else self._choices
        value = self.session.document.get(*self.keys, default=next(iter(choices)))
        alike = (each for each in choices if str(each).casefold() == str(value).casefold())
        current = value if value in list(choices) else next(alike, value)
        self.offer([(label, each) for each, label in choices.items()], current)


class Form(QWidget):
    """Labelled rows. A field's tooltip is its entry in the manual."""

    def __init__(self, rows: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setVerticalSpacing(4)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for label, widget in rows.items():
            self._rows.addRow(label, widget)
            if isinstance(widget, Field) and (tip := _manual_entry(widget.keys)):
                widget.setToolTip(f"<p>{tip.replace('`', '')}</p>")

    def show_row(self, widget: QWidget, shown: bool) -> None:
        """Show or hide the row of `widget`."""
        self._rows.setRowVisible(widget, shown)


def words_of(*keys: str) -> list[str]:
    """Return the words that a key of the study may have."""
    return [part for part in _parts(_schema_field(keys).annotation) if isinstance(part, str)]


def _check(keys: tuple[Key, ...], value: Any) -> None:
    """Refuse at once what would stop the whole study: a number out of range, or no name."""
    field = _schema_field(keys)
    if value is None and keys[-1] == "name" and field.is_required():
        raise ValueError("It needs a name.")
    if isinstance(value, float):
        try:
            TypeAdapter(field.rebuild_annotation()).validate_python(value)
        except ValidationError as error:
            rule = error.errors()[0]["msg"].removeprefix("Value error, ").replace("Input", "It")
            raise ValueError(f"{as_text(value)} does not fit here. {rule.rstrip('.')}.") from None


def _manual_entry(keys: tuple[Key, ...]) -> str:
    return _schema_field(keys).description or ""


def _schema_field(keys: tuple[Key, ...]) -> Any:
    parts: list[Any] = [Study]
    for key in (key for key in keys if isinstance(key, str)):
        table = next(p for p in parts if isinstance(p, type) and issubclass(p, BaseModel))
        found = table.model_fields[key]
        parts = _parts(found.annotation)
    return found


def _parts(annotation: Any) -> list[Any]:
    inner = typing.get_args(annotation)
    return [leaf for part in inner for leaf in _parts(part)] if inner else [annotation]
