import os
import shutil
import subprocess
import sys

import pytest
from commandline import COMMAND, process

from routelab.app import display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="X11 and Wayland only")
NO_DISPLAY = dict.fromkeys(["DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM"])
PRINT_OBSTACLE = "from routelab.app import display; print(display.obstacle())"


@pytest.fixture
def x_server():
    """A virtual display's name and its process."""
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        yield f":{int(server.stdout.readline())}", server
        server.terminate()


def obstacle(**variables):
    return process(sys.executable, "-P", "-c", PRINT_OBSTACLE, **NO_DISPLAY | variables).out.strip()


def test_without_a_display_the_command_says_so_and_names_solve():
    outcome = process(*COMMAND, **NO_DISPLAY)

    assert outcome.status == 2
    assert "no display" in outcome.err
    assert "routelab solve" in outcome.err


def test_a_display_is_an_obstacle_only_once_it_is_gone(x_server):
    name, server = x_server
    assert obstacle(DISPLAY=name) == "None"

    server.terminate()
    server.wait()

    assert f"{name} does not answer" in obstacle(DISPLAY=name)


def test_x11_stands_in_for_a_wayland_display_that_is_gone(x_server, tmp_path):
    wayland = {"WAYLAND_DISPLAY": "wayland-9", "XDG_RUNTIME_DIR": str(tmp_path)}

    assert "routelab solve" in obstacle(**wayland)
    assert obstacle(**wayland, DISPLAY=x_server[0]) == "None"


def test_the_offscreen_platform_needs_no_display():
    assert obstacle(QT_QPA_PLATFORM="offscreen") == "None"


def test_a_library_that_does_not_load_is_named_in_place_of_an_abort(x_server, tmp_path):
    (tmp_path / "libxcb-cursor.so.0").write_text("damaged")

    variables = NO_DISPLAY | {"DISPLAY": x_server[0], "LD_LIBRARY_PATH": str(tmp_path)}
    outcome = process(*COMMAND, **variables)

    assert outcome.status == 2
    assert "missing: libxcb-cursor.so.0\n" in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        "sudo apt-get install libegl1 libxcb-cursor0",
        "sudo dnf install 'libEGL.so.1()(64bit)' 'libxcb-cursor.so.0()(64bit)'",
        "sudo pacman -S --needed libglvnd xcb-util-cursor",
    ],
)
def test_the_install_command_suits_the_system_and_has_only_what_is_missing(monkeypatch, command):
    def load_error(library):
        return "absent" if library.endswith(("libqxcb.so", "cursor.so.0", "EGL.so.1")) else None

    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(display, "_load_error", load_error)
    monkeypatch.setattr(display, "_x_server_answers", lambda: True)
    monkeypatch.setattr(shutil, "which", lambda name: name == command.split()[1])
    monkeypatch.setattr(os, "geteuid", lambda: 1000)

    assert f"    {command}" in display.obstacle().splitlines()
