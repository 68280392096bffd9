"""Find out whether Qt can open a window, before it is imported: Qt aborts where it cannot.

Only X11 and Wayland need this. The probe loads Qt's own platform plug-in, and so the libraries that
the window would load a moment later anyway.
"""

import ctypes
import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

_WITHOUT_A_WINDOW = "`routelab solve INSTANCE` computes a plan without a window."
_INSTALLERS = ("apt-get install", "dnf install", "pacman -S --needed", "zypper install")

# Each library's package for apt and for pacman. dnf and zypper find it by the library's name.
_COMMON = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
_PLATFORMS = {
    "xcb": {
        "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
        "libxcb.so.1": ("libxcb1", "libxcb"),
        "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
        "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
        "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
        "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
        "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
        "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
        "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
        "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
        "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
        "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
        "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
        "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
        "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
        "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    },
    "wayland": {
        "libwayland-client.so.0": ("libwayland-client0", "wayland"),
        "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    },
}


def obstacle() -> str | None:
    """Return what keeps the window from opening and what to do about it, or None."""
    if sys.platform in ("win32", "darwin"):
        return None
    obstacles = [_lacking_libraries(name) or _lacking_display(name) for name in _platforms()]
    return f"{obstacles[0]}\n{_WITHOUT_A_WINDOW}" if all(obstacles) else None


def _platforms() -> list[str]:
    """Return the platforms that Qt will try. It needs one of them to work."""
    chosen = [name.partition(":")[0] for name in os.environ.get("QT_QPA_PLATFORM", "").split(";")]
    if any(chosen):
        return ["wayland" if name.startswith("wayland") else name for name in chosen if name]
    wayland = os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
    return ["wayland", "xcb"] if wayland else ["xcb"]


def _lacking_libraries(platform: str) -> str | None:
    if platform == "xcb" and not os.environ.get("DISPLAY"):
        return None  # on a machine without a display, installing them would not help
    plugin = _plugin(platform)
    if plugin is None or (error := _load_error(str(plugin))) is None:
        return None
    known = _COMMON | _PLATFORMS.get(platform, {})
    missing = {name: packages for name, packages in known.items() if _load_error(name)}
    if not missing:
        return f"Qt cannot load its libraries: {error}"
    message = f"the window needs system libraries that are missing: {', '.join(missing)}"
    command = _install_command(missing)
    return f"{message}\nInstall them with:\n\n    {command}\n" if command else message


def _plugin(platform: str) -> Path | None:
    """Return the plug-in in PySide6's wheel. Another build of Qt brings what it needs."""
    spec = find_spec("PySide6")
    if spec is None or spec.origin is None:
        return None
    folder = Path(spec.origin).parent / "Qt" / "plugins" / "platforms"
    return min(folder.glob(f"libq{platform}*.so"), key=lambda path: len(path.name), default=None)


def _load_error(library: str) -> str | None:
    try:
        ctypes.CDLL(library)
    except OSError as error:
        return str(error)
    return None


def _install_command(missing: dict[str, tuple[str, str]]) -> str | None:
    installer = next((line for line in _INSTALLERS if shutil.which(line.split()[0])), None)
    if installer is None:
        return None
    if installer.startswith("apt"):
        packages = [apt for apt, _ in missing.values()]
    elif installer.startswith("pacman"):
        packages = [pacman for _, pacman in missing.values()]
    else:
        packages = [f"'{library}()(64bit)'" for library in missing]
    sudo = "sudo " if sys.platform != "win32" and os.geteuid() else ""
    return f"{sudo}{installer} {' '.join(dict.fromkeys(packages))}"


def _lacking_display(platform: str) -> str | None:
    if platform == "wayland":
        name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
        if not Path(os.environ.get("XDG_RUNTIME_DIR", ""), name).exists():
            return f"there is no display to open the window on: {name} does not exist."
    elif platform == "xcb":
        if not (name := os.environ.get("DISPLAY", "")):
            return "there is no display to open the window on."
        if not _x_server_answers():
            return f"there is no display to open the window on: {name} does not answer."
    return None


def _x_server_answers() -> bool:
    if _load_error("libxcb.so.1"):
        return True  # this Qt has a copy of its own, so there is no telling
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # The connection stays open: a server that loses its last client resets, and would refuse Qt.
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    return not xcb.xcb_connection_has_error(connection)
