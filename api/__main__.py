"""`python -m routelab` is the `routelab` command."""

from routelab.app.cli import program

if __name__ == "__main__":
    program()
