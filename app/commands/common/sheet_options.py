"""The flags that say what the drivers' sheets show."""

import csv
from argparse import Namespace
from dataclasses import replace
from typing import Any

from routelab.instances.errors import InputError
from routelab.instances.model import Instance
from routelab.instances.model.sheet import PARTS
from routelab.instances.wording import listed, quoted


def applied(instance: Instance, options: Namespace) -> Instance:
    """Return an instance with the layout that the flags ask for. They leave the rest as it is."""
    changes: dict[str, Any] = {}
    if options.sheet_columns:
        from routelab.instances.io.exports.sheets.columns import own_columns  # slow to import

        columns = own_columns(instance)
        changes["columns"] = _chosen("--sheet-columns", options.sheet_columns, columns)
    if options.sheet_parts:
        words = {part.replace("_", "-"): part for part in PARTS}
        chosen = _chosen("--sheet-parts", options.sheet_parts, [*words])
        changes |= {part: word in chosen for word, part in words.items()}
    return instance.with_sheet(replace(instance.sheet, **changes)) if changes else instance


def _chosen(flag: str, texts: list[str], known: list[str]) -> tuple[str, ...]:
    """Return some of the known names, in any letter case. One with a comma is given on its own."""
    by_key, chosen = {name.casefold(): name for name in known}, []
    for text in texts:
        for item in (
            [text] if text.casefold() in by_key else next(csv.reader([" ".join(text.split())]), [])
        ):
            if (key := item.strip().casefold()) in by_key:
                chosen.append(by_key[key])
            elif key not in ("", "none"):
                choices = listed([*map(quoted, known), "none"], 40)
                raise InputError(f"{flag} does not know {quoted(item.strip())}; use {choices}")
    return tuple(dict.fromkeys(chosen))
