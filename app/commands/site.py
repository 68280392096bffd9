"""`routelab site`."""

from argparse import Namespace

from routelab.app.commands.common import instance_options
from routelab.app.commands.common.output import warn_of_straight_lines
from routelab.instances.io.files import check_writable
from routelab.instances.sites.keeping import save_site
from routelab.instances.wording import counted


def run(options: Namespace) -> int:
    """Read a day's list as the flags describe it, and write what lasts of it."""
    check_writable(options.out)
    instance = instance_options.load(options)
    site = save_site(options.out, instance, based_on=options.site)
    parts = {"depot": site.depots, "vehicle type": site.fleet, "customer": site.customers}
    kept = ", ".join(counted(len(each), noun) for noun, each in parts.items())
    print(
        f"{'Site':<12}{kept}\n{'Travel':<12}{instance.travel.source}\n{'Written':<12}{options.out}"
    )
    warn_of_straight_lines(instance)
    return 0
