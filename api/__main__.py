"""`python -m routelab` is the `routelab` command."""

import sys

from routelab.app.cli import main

if __name__ == "__main__":
    sys.exit(main())
