"""Compare a van's times on three maps with OSRM's car times. It takes a few seconds.

It rewrites its section of docs/reference/performance.md.
"""

import argparse
from pathlib import Path

import numpy as np
from cases.osrm_times import MAPS, files, ratios
from common import pages


def measure(data: Path) -> str:
    """Return the section."""
    rows = []
    for name in MAPS:
        found = ratios(*files(name, data))
        figures = (f"{figure:.2f}" for figure in np.percentile(found, (10, 50, 90)))
        rows.append([name, f"{len(found):,}", *figures, f"{np.mean(found > 0.85):.1%}"])
    header = ["Map", "Legs", "10th percentile", "Median", "90th percentile", "Above 0.85"]
    return (
        "### Road times\n\nA van's time over that of OSRM 26.10's car profile, between 60 places "
        f"on each map. Neither knows of traffic jams.\n\n{pages.table(header, rows)}\n\n"
        "`python benchmarks/road_times.py`. The figures do not depend on the machine."
    )


def main() -> None:
    """Measure, and write the section."""
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, default=pages.DATA, help="the folder with osm and osm-times")
    add("--page", type=Path, default=pages.PAGE, metavar="FILE")
    options = parser.parse_args()
    if lacking := [
        path for name in MAPS for path in files(name, options.data) if not path.exists()
    ]:
        parser.error(f"{lacking[0]} is missing")
    print(text := measure(options.data), flush=True)
    pages.write_section(options.page, "road-times", text)


if __name__ == "__main__":
    main()
