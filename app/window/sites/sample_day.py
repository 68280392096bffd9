"""Help > Save the sample day."""

from pathlib import Path

from PySide6.QtCore import QSettings

from routelab.app.window.common.file_dialogs import ask_folder
from routelab.app.window.common.tasks import Tasks
from routelab.widgets.common.controls import Banner


def save_sample_day(banner: Banner, tasks: Tasks, settings: QSettings) -> None:
    """Ask for a folder, write the files there, and say how to begin."""
    from routelab.instances.library.samples import day

    def write(folder: str) -> None:
        def done(paths: list[Path]) -> None:
            settings.setValue("folder", folder)
            banner.tell(
                f"The sample day is in {Path(folder)}. Drop {day.MONDAY}, {day.FLEET} and "
                f"{day.MAP} on this window together. The depot is at {day.DEPOT}.",
                "news",
            )

        tasks.call(lambda task: day.write_files(folder), done, banner.tell)

    start = Path(str(settings.value("folder", "")))
    ask_folder(banner, "Choose a folder for the sample day", start, write)
