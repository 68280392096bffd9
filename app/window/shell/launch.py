"""Start Qt, show the window and wait until it is closed."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication

from routelab.app.window.common.garbage import lasting_objects
from routelab.app.window.common.site_setting import use_site
from routelab.app.window.common.tasks import message

# A thread that returns from a kernel waits this long for the interpreter's lock while the window
# draws. Python's own 5 ms would be half of a batch.
SWITCH_SECONDS = 0.0001


def launch(
    file: str | None, start: bool, recipe: str | None = None, site: str | None = None
) -> int:
    """Open the window on a file, or on a sample. With `start`, solve until stopped.

    A `site` takes the place of the one that was last in use.
    """
    with _interruptions() as caught:
        application = make_application()
        with lasting_objects():
            from routelab.app.window.shell.main_window import MainWindow

            settings = QSettings("routelab", "routelab")
            if site:
                use_site(settings, site)
            window = MainWindow(settings, file, start, recipe)
        window.show()
        if not start:
            window.projects.offer_recovery()
        # Python handles a signal only when it runs, and an idle Qt never runs it.
        watch = QTimer(window, interval=100)
        watch.timeout.connect(lambda: window.quit() if caught else None)
        watch.start()
        try:
            with faults_told(window.views.banner.tell):
                return application.exec()
        finally:
            window.tasks.close()
            store(settings)


def make_application() -> QApplication:
    """Return the application, set up as the window needs it."""
    sys.setswitchinterval(SWITCH_SECONDS)
    application = QApplication.instance() or QApplication(["routelab"])
    assert isinstance(application, QApplication)
    application.setApplicationName("Routelab")
    application.setStyle("Fusion")
    return application


def store(settings: QSettings) -> None:
    """Write the settings, and say so if that fails, since Qt does not."""
    settings.sync()
    if settings.status() == QSettings.Status.AccessError:
        cause = "the window's settings cannot be written"
        print(f"routelab: {settings.fileName()}: {cause}", file=sys.stderr)


@contextmanager
def faults_told(tell: Callable[[str], object]) -> Iterator[None]:
    """Pass an uncaught error of a slot to `tell`. Qt only prints it, where nobody may look."""
    before = sys.excepthook

    def hook(kind: type[BaseException], error: BaseException, trace: object) -> None:
        sys.excepthook = before  # in case `tell` itself fails
        try:
            tell(message(error))
        finally:
            sys.excepthook = hook

    sys.excepthook = hook
    try:
        yield
    finally:
        sys.excepthook = before


@contextmanager
def _interruptions() -> Iterator[list[int]]:
    """Collect Ctrl-C and SIGTERM instead of ending the program."""
    caught: list[int] = []
    before = {
        number: signal.signal(number, lambda number, frame: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
