"""Which site is in use. The settings keep that from one launch to the next."""

from pathlib import Path

from PySide6.QtCore import QSettings


def site_in_use(settings: QSettings) -> str:
    """Return the path of its file, or ""."""
    return stored if isinstance(stored := settings.value("site"), str) else ""


def use_site(settings: QSettings, path: str) -> None:
    settings.setValue("site", path and str(Path(path).absolute()))
