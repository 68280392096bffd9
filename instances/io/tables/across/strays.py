"""Asks about, or reports, a stop or a depot that lies far from all the others."""

from collections.abc import Sequence

from routelab.instances.io.sense.places import BEYOND_A_DAY_KM, strays
from routelab.instances.io.tables.columns.roles import AT_PICKUP
from routelab.instances.io.tables.outcome import Marker
from routelab.instances.io.tables.rows.source import Source
from routelab.instances.io.tables.sheets.sheet import rows_named
from routelab.instances.questions import Answer
from routelab.instances.wording import listed, quoted

SWAP_ROWS = Answer("Swap the rows that have them swapped", "answer", "swapped-rows=swap")
FAR_PLACES = "far-places"


def swap_back(main: Source) -> None:
    """If the user asked for it, exchange the coordinates of the rows that have them swapped."""
    reader = main.reader
    if reader.choices.answers.get("swapped-rows") != "swap":
        return
    trial = Source(reader.table, reader.choices, geographic=True, swap=main.locator.swap)
    ends = (main.locator, trial.locator), (main.pickup_locator, trial.pickup_locator)
    places = {
        (end, row.number): place
        for end, (_, locator) in enumerate(ends)
        for row in reader.rows
        if (place := locator.place(row))
    }
    keys = [*places]
    found = {keys[stray.at] for stray in strays([*places.values()]) if stray.swapped}
    for fault in (fault for fault in trial.reader.faults if fault.swapped):
        found.add((reader.table.roles[fault.column] in AT_PICKUP.values(), fault.row))
    for end, number in found:
        ends[end][0].swapped_rows.add(number)
    rows = {number for _, number in found}
    if rows:
        reader.note(f"Latitude and longitude are exchanged in {rows_named(sorted(rows))}.")


def check_places(sources: Sequence[Source], markers: Sequence[Marker]) -> set[int]:
    """Ask, or find fault, and return the rows of the stop list that the user leaves out."""
    reader, answers = sources[0].reader, sources[0].reader.choices.answers
    found = {markers[stray.at]: stray for stray in strays([marker.place for marker in markers])}
    labels = {
        marker: f"{'depot ' * marker.is_depot}{quoted(marker.label)} ({stray.km:,.0f} km)"
        for marker, stray in found.items()
    }
    swapped = [marker for marker, stray in found.items() if stray.swapped]
    far = [marker for marker, stray in found.items() if stray.swapped or stray.km > BEYOND_A_DAY_KM]
    keep = Answer("That is right", "answer", f"{FAR_PLACES}=keep")
    if not far or answers.get(FAR_PLACES) == "keep":
        if labels:
            reader.note(f"Far from the other places: {listed(labels.values())}.")
        return set()
    # Where the depot was given apart from the stops, either side may be wrong.
    apart = [marker for marker in markers if marker.kind != "stops"]
    if apart and all(marker in swapped for marker in apart):
        text = f"With latitude and longitude exchanged, {listed(map(labels.__getitem__, apart))} "
        fixes = [] if reader.choices.swap else [Answer("The stops are swapped", "swap")]
        if not apart[0].row:
            fixes.append(Answer("The depot is swapped", "depot", "{},{}".format(*apart[0].place)))
        reader.ask(f"{text}would be near the stops. Correct whichever is wrong.", keep, *fixes)
        return set()
    for source in sources:
        kind = source.reader.table.kind
        rows = {row.number: row for row in source.reader.rows}
        for marker in (marker for marker in swapped if marker.kind == kind and marker.row):
            cause = (
                f"lies {found[marker].km:,.0f} km from the other places, but near them with "
                f"latitude and longitude exchanged"
            )
            cause += f" ({SWAP_ROWS})" if kind == "stops" else ""
            source.reader.fault(rows[marker.row], marker.column, cause, swapped=True)
    lost = [marker for marker in far if marker not in swapped]
    text = f"Far from all the other places: {listed(map(labels.__getitem__, lost))}."
    if any(marker.is_depot for marker in lost):
        reader.ask(text, keep)
    elif lost:
        options = {"keep": keep.label, "skip": "leave them unserved"}
        if reader.settle(FAR_PLACES, text, options) == "skip":
            return {marker.row for marker in lost}
    return set()
