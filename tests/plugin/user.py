"""Works the panel and the canvas with the mouse and the keyboard."""

import time
from concurrent.futures import wait

import numpy as np
from napari_irkit.window import panel_of
from qtpy.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from qtpy.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence, QMouseEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QLineEdit

LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton
NO_KEY = Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, viewer):
        self.viewer, self.panel = viewer, panel_of(viewer)
        self.session, self.stage = self.panel.session, self.panel.stage
        self.canvas = viewer.window._qt_viewer.canvas.native
        self.answers, self.asked = [], []
        self.clicks = 0  # a drop, a drag and a dialog each count as one

    def answer(self, parent, question, *_):
        """Stand in for a dialog."""
        self.asked.append(question)
        self.clicks += 1
        return self.answers.pop(0)

    def until(self, condition):
        """Let the viewer work until `condition` holds; the limit only ends a hang."""
        limit = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < limit, self.messages
            QApplication.processEvents()
            time.sleep(0.01)

    def wait(self):
        """Let what was started end, and what that starts."""
        for _ in range(3):
            time.sleep(0.003)
            QApplication.processEvents()
            self.until(self._is_idle)

    def _is_idle(self):
        # Each step of the progress bar would repaint the window, which is slow with no GPU.
        wait([job.outcome for job in self.session.jobs.running.values()], timeout=2)
        return self.stage.listed.is_settled and not self.session.jobs.running

    @property
    def messages(self):
        return self.panel.status.messages.toPlainText()

    def open(self, *paths):
        """Open files through napari's reader."""
        before = self.session.document
        layers = self.viewer.open([str(path) for path in paths], plugin="irkit")
        self.until(lambda: self.session.document is not before)
        self.wait()
        return layers

    def drop(self, *paths, opens=True):
        """Drop files on the window."""
        before, content = self.session.document, QMimeData()
        self.clicks += 1
        content.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        rest = Qt.DropAction.CopyAction, content, LEFT, NO_KEY
        for event in (QDragEnterEvent(QPoint(9, 9), *rest), QDropEvent(QPointF(9, 9), *rest)):
            QApplication.sendEvent(self.viewer.window._qt_viewer, event)
        self.until(lambda: self.session.document is not before or not opens)
        self.wait()

    def tap(self, widget, place=None):
        """Click a widget, by default in its middle."""
        assert widget.isVisible()
        self.clicks += 1
        QTest.mouseClick(widget, LEFT, pos=place or widget.rect().center())

    def turn_to(self, title, section=None):
        """Click a step's tab and that of a section, unless they are on show."""
        self._click_tab(self.panel.tabs, title)
        if section is not None:
            tabs = self.panel.step.sections
            self._click_tab(tabs, tabs.tabText(section) if isinstance(section, int) else section)
        self.wait()
        return self.panel.step

    def _click_tab(self, tabs, title):
        number = [tabs.tabText(n) for n in range(tabs.count())].index(title)
        assert tabs.isTabVisible(number), title
        if number != tabs.currentIndex():
            QApplication.processEvents()
            self.tap(tabs.tabBar(), tabs.tabBar().tabRect(number).center())
            assert tabs.currentIndex() == number

    def press(self, button, *answers):
        assert button.isEnabled(), button.toolTip()
        self.answers += answers
        self.tap(button)
        self.wait()

    def type(self, field, *texts):
        """Click into a field unless it has the focus, and type over it and those after it."""
        if not field.hasFocus():
            self.tap(field)
            self.focus(field)
        self._type_on(texts)

    def type_in_cell(self, table, row, column, *texts):
        """Click a cell, and type over it and those after it."""
        self.click_cell(table, row, column)
        self._type_on(texts)

    def _type_on(self, texts):
        for number, text in enumerate(map(str, texts), 1):
            if not isinstance(QApplication.focusWidget(), QLineEdit):
                QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_F2)
            field = QApplication.focusWidget()
            QTest.keySequence(field, QKeySequence("Ctrl+A"))
            QTest.keyClick(field, Qt.Key.Key_Delete)
            for letter in text:  # QTest knows only ASCII
                QApplication.sendEvent(field, QKeyEvent(QEvent.Type.KeyPress, 0, NO_KEY, letter))
            QTest.keyClick(field, Qt.Key.Key_Tab if number < len(texts) else Qt.Key.Key_Return)
            QApplication.processEvents()
        self.wait()

    def keys(self, *keys):
        """Press keys, such as "3" or "Ctrl+Z", wherever the focus is."""
        for key in keys:
            if len(key) == 1:
                QTest.keyClicks(QApplication.focusWidget(), key)
            else:
                QTest.keySequence(QApplication.focusWidget(), QKeySequence(key))
            QApplication.processEvents()
        self.wait()

    def focus(self, widget):
        widget.window().activateWindow()
        self.until(widget.window().isActiveWindow)
        widget.setFocus()

    def click_cell(self, table, row, column):
        self.focus(table)
        place = table.visualItemRect(table.item(row, column)).center()
        self.tap(table.viewport(), place)
        self.wait()

    def choose(self, drop_down, value):
        assert drop_down.isVisible()
        index = drop_down.findData(value)
        assert index >= 0, value
        self.tap(drop_down)
        self.clicks += 1
        drop_down.view().setCurrentIndex(drop_down.model().index(index, 0))
        QTest.keyClick(drop_down.view(), Qt.Key.Key_Return)
        self.wait()

    def save(self, path):
        self.answers.append(path)
        return self.panel.save()

    def pick(self, menu_button, name, *answers):
        """Choose from a button's menu, which would block if it were opened."""
        assert menu_button.isVisible()
        self.answers += answers
        self.clicks += 2
        next(each for each in menu_button.menu().actions() if each.text() == name).trigger()
        self.wait()

    def click_item(self, listing, number):
        listing.scrollToItem(item := listing.item(number))
        self.focus(listing)
        self.tap(listing.viewport(), listing.visualItemRect(item).center())
        self.wait()

    def choose_map(self, name):
        maps = self.panel.maps.list
        names = [maps.item(n).data(Qt.ItemDataRole.UserRole) for n in range(maps.count())]
        self.click_item(maps, names.index(name))

    def mouse(self, kind, point, *, held=True, pause=0.02):
        """Send one mouse event at ``[x, y]`` in the picture's pixels or the wall's metres."""
        camera = self.viewer.scene.camera
        self.clicks += kind == "ButtonPress"
        middle = np.array([self.canvas.width(), self.canvas.height()]) / 2
        place = QPointF(*(middle + (np.array(point) - camera.center[:0:-1]) * camera.zoom).round())
        event = QMouseEvent(
            getattr(QEvent.Type, f"Mouse{kind}"),
            place,
            self.canvas.mapToGlobal(place),
            NO_BUTTON if kind == "Move" else LEFT,
            LEFT if held and kind != "ButtonRelease" else NO_BUTTON,
            NO_KEY,
        )
        time.sleep(pause)  # napari drops moves that follow each other closely
        QApplication.sendEvent(self.canvas, event)
        QApplication.processEvents()

    def click(self, point):
        self.mouse("Move", point, held=False)
        self.mouse("ButtonPress", point)
        self.mouse("ButtonRelease", point)
        self.wait()

    def drag(self, start, end, *, release=True):
        self.mouse("ButtonPress", start)
        for point in np.linspace(start, end, 3)[1:]:
            self.mouse("Move", point)
        if release:
            self.mouse("ButtonRelease", end)
        else:  # the canvas may have been laid out anew under the mouse
            self.wait()
            self.mouse("Move", end)
        self.wait()

    def rows(self, table):
        columns = range(table.columnCount())
        return [[table.item(row, n).text() for n in columns] for row in range(table.rowCount())]

    def plot_titles(self):
        """Return the titles of the plots, once they are drawn."""
        plots = self.panel.plots
        self.until(lambda: not plots._redraw.isActive())
        assert plots.isVisible()
        return [ax.get_title("left") for ax in plots.figure.axes if ax.has_data()]
