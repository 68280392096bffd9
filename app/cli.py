"""The `routelab` command: parse the arguments, run one command, turn errors into a status.

A command's module is imported only when it is run, so that each pays for its own libraries alone.
"""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from routelab.app.commands.arguments import parse
from routelab.instances.errors import InputError

BAD_INPUT = 2
INTERRUPTED = 130
CLOSED_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names that the console cannot show
    try:
        options = parse(sys.argv[1:] if arguments is None else arguments)
        status: int = import_module(f"routelab.app.commands.{options.command}").run(options)
        print(end="", flush=True)  # so that a closed pipe is noticed here, and not at exit
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except OSError as error:
        cause = error.strerror or str(error)
        return _fail(f"{error.filename}: {cause}" if error.filename else cause, BAD_INPUT)
    except MemoryError:
        return _fail("there is not enough memory for this instance", BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    return status


def _fail(message: str, status: int) -> int:
    print(f"routelab: {message}", file=sys.stderr)
    return status
