"""The foot of the panel: what is being worked on, what went wrong and what to beware of."""

from html import escape

from qtpy.QtWidgets import QProgressBar, QTextBrowser, QWidget

from napari_irkit.session import Session
from napari_irkit.widgets import button, column, row
from napari_irkit.wording import in_a_building, is_to_do, plain

_MOST_LINES = 8


class Status(QWidget):
    """Messages, worst first, above a progress bar with Cancel."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.colours = {"error": "", "warning": ""}
        self.messages = QTextBrowser()
        self.bar = QProgressBar(textVisible=True)
        self.cancel = button("Cancel", session.cancel)
        self.again = button("Read again", session.reload, "Read the pictures and the log again")
        self._progress, self._html = row(self.bar, self.cancel), ""
        column(self.messages, self.again, self._progress, into=self)
        self.messages.document().documentLayout().documentSizeChanged.connect(self._fit)
        session.jobs.progressed.connect(self._show_progress)
        session.changed.connect(self.refresh)

    def refresh(self) -> None:
        """Show the session's messages."""
        session = self.session
        lines = [self._line("error", text) for text in dict.fromkeys(session.problems.values())]
        lines += [escape(session.notice)] if session.notice else []
        lines += [self._line("warning", caveat.message) for caveat in session.warnings]
        html = "".join(f"<p style='margin: 0 0 3px 0'>{line}</p>" for line in lines)
        if html != self._html:
            self._html = html
            self.messages.setHtml(html)
        self.messages.setVisible(bool(lines))
        self.again.setVisible(session.stalled)
        self._show_progress()

    def _line(self, tone: str, message: str) -> str:
        word = {"error": "Problem", "warning": "Warning"}[tone]
        if is_to_do(message):
            tone, word = "warning", "To do"
        text = plain(message) if self.session.picture is None else in_a_building(plain(message))
        return f"<b style='color: {self.colours[tone]}'>{word}.</b> {escape(text)}"

    def _fit(self) -> None:
        most = _MOST_LINES * self.fontMetrics().lineSpacing() + 16
        self.messages.setFixedHeight(min(round(self.messages.document().size().height()) + 8, most))

    def _show_progress(self) -> None:
        jobs = list(self.session.jobs.running.values())
        self._progress.setVisible(bool(jobs))
        if jobs:
            task, done, total = jobs[-1].progress
            self.bar.setRange(0, total or 1)
            self.bar.setValue(done)
            self.bar.setFormat(f"{task}…")
