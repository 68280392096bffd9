"""`routelab library [NAME]...`."""

from argparse import Namespace
from pathlib import Path

from routelab.app.commands.common.progress import progress_bar
from routelab.instances import library


def run(options: Namespace) -> int:
    """List the sets, or download the named sets and instances and print where each file is."""
    if not options.names:
        _list_sets()
        return 0
    if options.names[0] == "day":
        return _write_day(Path(*options.names[1:2] or ["sample-day"]))
    entries = library.select(options.names)
    for number, entry in enumerate(entries, 1):
        path = library.cached_path(entry) or _download(entry, f"{number} of {len(entries)}")
        print(path, flush=True)
    return 0


def _write_day(folder: Path) -> int:
    from routelab.instances.library.samples import day

    print(*day.write_files(folder), f"The depot is at {day.DEPOT}.", sep="\n")
    return 0


def _list_sets() -> None:
    print(f"{'Set':<16}{'Instances':>9}{'Downloaded':>12}  {'Rounding':<10}{'Objective':<11}Names")
    for name in library.set_names():
        entries = [entry for entry in library.catalogue() if entry.set_name == name]
        first, last = entries[0], entries[-1]
        here = sum(library.cached_path(entry) is not None for entry in entries)
        rules = f"{first.rounding:<10}{first.objective:<11}"
        print(f"{name:<16}{len(entries):>9}{here:>12}  {rules}{first.name} to {last.name}")
    print("\n`routelab library NAME` downloads a set or an instance and prints where it is.")
    print("`routelab library day FOLDER` writes the files of a wholesaler's day, for practice.")


def _download(entry: library.Entry, place: str) -> Path:
    with progress_bar(f"{entry.name} ({place})") as show:
        return library.download(entry, lambda done, total: show(done / total if total else 0.0))
