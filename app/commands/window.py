"""`routelab [FILE] [--site FILE] [--start] [--recipe FILE]`."""

from argparse import Namespace

from routelab.app import display
from routelab.instances.errors import InputError


def run(options: Namespace) -> int:
    """Open the window, or say why Qt cannot."""
    if obstacle := display.obstacle():
        raise InputError(obstacle)
    if options.site:
        from routelab.instances.sites.file import read_site

        read_site(options.site)
    from routelab.app.window.shell.launch import launch

    return launch(options.file, options.start, options.recipe, options.site)
