"""Long work, off the GUI thread, with progress and cancel."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from threading import Thread
from typing import Any

from qtpy.QtCore import QEventLoop, QObject, QTimer, Signal

from irkit.core import IrkitError, watching_progress

_POLL_MS = 25


class _Cancelled(BaseException):
    """Not an Exception, which a reader would take for a damaged file."""


@dataclass
class Job:
    """One piece of work. Its thread only writes `progress` and `outcome`, and never touches Qt."""

    work: Callable[[], Any]
    then: Callable[[Any], object]
    progress: tuple[str, int, int]
    outcome: Future = field(default_factory=Future)
    cancelled: bool = False

    def run(self) -> None:
        """Do the work in the calling thread."""
        label = self.progress[0]

        def watch(task: str, done: int, total: int) -> None:
            if self.cancelled:
                raise _Cancelled
            self.progress = (task, done, total) if done < total else (label, 0, 0)

        try:
            with watching_progress(watch):
                self.outcome.set_result(self.work())
        except BaseException as error:
            self.outcome.set_exception(error)


class Jobs(QObject):
    """Runs one job at a time in each named lane; a new job replaces the lane's last."""

    progressed = Signal()
    finished = Signal(str, str)
    """The lane, and the message of the error that ended its job, if any."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: dict[str, Job] = {}
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)

    def start(
        self, lane: str, label: str, work: Callable[[], Any], then: Callable[[Any], object]
    ) -> None:
        """Run `work` in a thread, and unless it fails or is cancelled call `then` in this one."""
        self.cancel(lane)
        self.running[lane] = job = Job(work, then, (label, 0, 0))
        Thread(target=job.run, name=f"irkit {lane}").start()
        self._timer.start()
        self.progressed.emit()

    def wait_for(self, label: str, work: Callable[[], Any]) -> Any:
        """Return the result of `work`, keeping the window alive meanwhile."""
        self.start("waited", label, work, lambda _: None)
        job, loop = self.running["waited"], QEventLoop()
        while self.running.get("waited") is job:
            loop.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        if job.cancelled:
            raise IrkitError(f"{label} was cancelled.")
        return job.outcome.result()

    def cancel(self, *lanes: str) -> None:
        """Forget the jobs in `lanes`. Each stops when it next reports progress."""
        for lane in lanes:
            if job := self.running.pop(lane, None):
                job.cancelled = True

    def _poll(self) -> None:
        for lane, job in list(self.running.items()):
            if self.running.get(lane) is job and job.outcome.done():
                del self.running[lane]
                error = job.outcome.exception()
                if error is None:
                    job.then(job.outcome.result())
                self.finished.emit(lane, _message(error))
        if not self.running:
            self._timer.stop()
        self.progressed.emit()


def _message(error: BaseException | None) -> str:
    if error is None or isinstance(error, IrkitError):
        return str(error or "")
    logging.getLogger(__package__).error("Unexpected error", exc_info=error)
    return f"Something unexpected went wrong ({error!r}). Your study is unharmed."
