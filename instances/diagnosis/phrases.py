"""How the reasons begin, and those that several modules give."""

from routelab.instances.wording import counted

IMPOSSIBLE = "Impossible even alone: "
NOT_DIRECTLY = "Impossible on a route of its own: "
CROWDED = "Crowded out"
UNTRIED = f"{CROWDED}: "
NOT_PLACED = "Not placed by the search: "
OFF_THE_PLAN = "Off the plan: "
BY_CHOICE = "Left out by choice: "
IDLE = NOT_PLACED + "an idle vehicle could serve it."
PERHAPS_IDLE = NOT_PLACED + "an idle vehicle might serve it."
PINNED = "Pinned to a vehicle on which no place was found for it."


def all_in_use(vehicles: int, verb: str = "could") -> str:
    """Return the reason for a stop that only busy vehicles could, or might, serve."""
    if vehicles == 1:
        return f"{UNTRIED}the one vehicle that {verb} serve it is taken up by other stops."
    return f"{UNTRIED}all {counted(vehicles, 'vehicle')} that {verb} serve it are in use."


def has_room(number: int) -> str:
    """Return the reason for a stop that fits into the route of this number."""
    return f"{NOT_PLACED}route {number} has room for it."
