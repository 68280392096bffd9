"""Markdown tables, and the generated parts of docs/reference/performance.md."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs" / "reference" / "performance.md"
TRIAL = ROOT / "build" / "benchmarks" / "trial.md"
"""Where a shortened or partial run writes, so that it replaces no full measurement."""
DATA = ROOT.parent / "shared" / "data"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table."""

    def line(cells: Sequence[object]) -> str:
        texts = (" ".join(str(cell).split()).replace("|", "/") for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def write_section(page: Path, name: str, text: str) -> None:
    """Replace what stands between a section's marker comments, or add the section at the end."""
    opening, closing = f"<!-- {name}: begin -->", f"<!-- {name}: end -->"
    old = page.read_text(encoding="utf-8") if page.exists() else "# Performance\n"
    before, found, rest = old.partition(opening)
    if found and closing not in rest:
        raise SystemExit(f"{page} has {opening} but not {closing}")
    before, after = (before, rest.partition(closing)[2]) if found else (f"{old}\n", "\n")
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(f"{before}{opening}\n{text}\n{closing}{after}", encoding="utf-8")


def page_for(parser: ArgumentParser, options: Namespace, *sizes: str) -> Path | None:
    """Return the page to write: the one given, or else the manual's if no size was changed."""
    whole = all(getattr(options, size) == parser.get_default(size) for size in sizes)
    return options.page or (PAGE if whole else None)
