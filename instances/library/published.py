"""The published instances that Routelab knows by their content. The figures are in a JSON file."""

import hashlib
import json
import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from routelab.instances.model import Instance, Objective
from routelab.instances.travel import Rounding

_LARGEST_FILE = 4 * 2**20  # bytes; none of the known files comes near it
_REMARK = re.compile(r"^[^\S\n]*(name|comment|cust|eof|#).*", re.MULTILINE)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A file that can be downloaded, with its convention and its best known value under it."""

    set_name: str
    name: str
    rounding: Rounding
    objective: Objective
    best_vehicles: int | None
    best_cost: float
    credit: str
    repository: str
    commit: str
    path: str
    sha256: str


class BestKnown(NamedTuple):
    """The best published plan. `vehicles` is None where the objective does not count them."""

    vehicles: int | None
    cost: float


class Catalogue(NamedTuple):
    """Instances have the key `set/name`. `keys` leads there from a checksum or a fingerprint."""

    entries: tuple[Entry, ...]
    keys: dict[str, str]
    conventions: dict[str, tuple[Rounding, Objective]]
    records: dict[tuple[str | None, Rounding, Objective], BestKnown]


@cache
def load() -> Catalogue:
    """Return the catalogue."""
    text = files("routelab.instances.library").joinpath("catalogue.json").read_text("utf-8")
    entries, known = [], Catalogue((), {}, {}, {})
    for group in json.loads(text)["sets"]:
        rules = group["rounding"], group["objective"]
        for name, facts in group["instances"].items():
            key = f"{group['name']}/{name}"
            best = BestKnown(facts.get("vehicles"), float(facts["cost"]))
            known.keys.update({facts[kind]: key for kind in ("sha256", "words") if kind in facts})
            known.conventions[key] = rules
            known.records[key, *rules] = best
            if "dimacs" in facts:
                known.records[key, "dimacs", "distance"] = BestKnown(None, facts["dimacs"])
            if source := group.get("source"):
                entries.append(
                    Entry(
                        set_name=group["name"],
                        name=name,
                        rounding=rules[0],
                        objective=rules[1],
                        best_vehicles=best.vehicles,
                        best_cost=best.cost,
                        credit=group["credit"],
                        repository=source["repository"],
                        commit=source["commit"],
                        path=source["path"].format(name=name, lower=name.lower()),
                        sha256=facts["sha256"],
                    )
                )
    return known._replace(entries=tuple(entries))


def fingerprint(text: str) -> str:
    """Return a digest of a file's words, blind to spacing, case, encoding and remarks."""
    words = _REMARK.sub("", text.lower()).split()
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:20]


def identified(instance: Instance, data: bytes, text: str) -> Instance:
    """Return an instance just read, with the published convention and key if its file is known."""
    if len(data) > _LARGEST_FILE:
        return instance
    forms = (data, text.encode(), text.replace("\n", "\r\n").encode())
    digests = [fingerprint(text), *(hashlib.sha256(form).hexdigest() for form in forms)]
    known = load()
    if key := next((known.keys[digest] for digest in digests if digest in known.keys), None):
        rounding, objective = known.conventions[key]
        if (rounding, objective) != (instance.travel.rounding, instance.objective):
            instance = instance.with_rules(rounding=rounding, objective=objective)
        object.__setattr__(instance, "_published", key)
    return instance
