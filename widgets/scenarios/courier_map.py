"""A courier plan as a layer of the map, and the words for its parts."""

from collections.abc import Iterator, Sequence

from routelab.instances.travel import Floats
from routelab.solvers.scenarios.courier.case import Case
from routelab.solvers.scenarios.courier.plan import Doing, Figures, Person, Step
from routelab.solvers.scenarios.courier.staff import FOOT
from routelab.widgets.common import text
from routelab.widgets.common.scene import Scene
from routelab.widgets.map.layer import Layer, Marks, Outline, Strokes
from routelab.widgets.scenarios.left_out import left_out_marks

INKS: dict[Doing, int] = {"drive": 0, "walk": 3, "ride": 2, "hand-over": 6}
"""Route colours, the same on the map and in the timeline."""


def layer_of(case: Case, scene: Scene, figures: Figures | None, chosen: str = "") -> Layer:
    """Return a plan's legs and customers. All but a `chosen` person's day fade."""
    people = figures.people if figures else ()
    shown = [person for person in people if chosen in ("", person.name)]
    others = [step for person in people if person not in shown for step in person.steps]
    steps = [step for person in shown for step in person.steps]
    rest = [(s.origin, s.target) for s in others if s.doing == "drive"]
    footways = case.instance.travel.of(FOOT).streets
    strokes = [
        Strokes(legs=rest, ink="faint", width=1, strength=0.35),
        Strokes(
            legs=_legs(steps, "drive"),
            ink=INKS["drive"],
            width=2 if chosen else 1,
            strength=1 if chosen else 0.5,
            arrows=bool(chosen),
            legend="Driving",
        ),
        Strokes(
            legs=_legs(steps, "ride"), ink=INKS["ride"], width=3, arrows=True, legend="Riding back"
        ),
        Strokes(
            legs=_legs(steps, "walk"),
            ink=INKS["walk"],
            dash="dashed",
            arrows=True,
            roads=scene.roads.index(footways) if footways in scene.roads else 0,
            legend="Walking",
        ),
    ]
    marks = [each for each in _marks(case, scene.places, figures, shown) if len(each.places)]
    marks += left_out_marks(case.instance, case.left_out)
    return Layer(strokes=[each for each in strokes if each.legs], marks=marks, plain_stops=False)


def _legs(steps: Sequence[Step], doing: Doing) -> list[tuple[int, int]]:
    return [(step.origin, step.target) for step in steps if step.doing == doing]


def _marks(
    case: Case, places: Floats, figures: Figures | None, shown: Sequence[Person]
) -> Iterator[Marks]:
    tips = {node: [needs(case, node)] for node in range(1, case.size)}
    names = {person.name for person in shown}
    by_van, on_foot, meetings = list[int](), list[int](), list[int]()
    for person in figures.people if figures else ():
        for step in (s for s in person.steps if s.doing in ("pickup", "hand-over")):
            tips[step.target].append(f"{person.name}: {told(case, step)}")
            if person.name in names and step.doing == "pickup":
                (by_van if person.van else on_foot).append(step.target)
            elif step.doing == "hand-over" and names & {person.name, step.partner}:
                meetings.append(step.target)

    def tipped(nodes: list[int]) -> list[str]:
        stops = case.instance.stops
        return [text.tooltip(*tips[node], heading=text.title(stops[node - 1])) for node in nodes]

    rest = sorted(tips.keys() - {*by_van, *on_foot})
    yield Marks(places=places[rest], ink="muted", size=6, tips=tipped(rest))
    kinds: list[tuple[list[int], Doing, Outline, int, str]] = [
        (by_van, "drive", "dot", 7, "Picked up by van"),
        (on_foot, "walk", "square", 9, "Picked up on foot"),
        (meetings, "hand-over", "ring", 16, "Hand-over"),
    ]
    for nodes, doing, outline, size, legend in kinds:
        ink, its = INKS[doing], tipped(nodes)
        yield Marks(
            places=places[nodes], ink=ink, outline=outline, size=size, tips=its, legend=legend
        )


def needs(case: Case, node: int) -> str:
    """Return a customer's window and deadline."""
    window = text.span(case.time(case.opens[node]), case.time(case.closes[node]))
    return f"Pickup {window}, due at the depot by {case.time(case.due[node])}"


def told(case: Case, step: Step) -> str:
    """Return a step in a few words, with its times."""
    here, there = (case.name(node) if node else "the depot" for node in (step.origin, step.target))
    words = {
        "drive": f"drives from {here} to {there}",
        "walk": f"walks from {here} to {there}",
        "ride": f"rides back from {here} in {step.partner}",
        "wait": f"waits at {here}",
        "pickup": f"picks up at {here}",
        "hand-over": f"hands over to {step.partner} at {here}",
    }
    return f"{words[step.doing]}, {text.span(case.time(step.start), case.time(step.end))}"
