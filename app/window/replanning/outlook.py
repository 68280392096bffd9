"""How the day stands at the time that the planner gives, before anything is searched."""

from collections import Counter
from datetime import datetime
from typing import NamedTuple, Self

from routelab.instances.editing.begun import why_not_driven
from routelab.instances.errors import InputError
from routelab.instances.evaluation import Evaluation
from routelab.instances.evaluation.figures import figures_of
from routelab.instances.model import Instance
from routelab.instances.model.past import PastStep
from routelab.instances.model.under_way import past_of, whereabouts
from routelab.instances.model.units import DAY
from routelab.instances.plan import Plan, Route
from routelab.instances.replanning.advancing import advanced
from routelab.instances.replanning.news import News
from routelab.instances.replanning.timeline import timeline
from routelab.widgets.common.route_names import vehicle_name
from routelab.widgets.common.text import moment, shortened


class Outlook(NamedTuple):
    """The `day` with the news, the `plan` that still holds, and `where` each vehicle type is."""

    day: Instance
    plan: Plan
    where: list[str]

    @classmethod
    def of(cls, instance: Instance, plan: Plan, news: News) -> Self:
        """Work it out, which is slow, or raise InputError."""
        day, held = advanced(instance, plan, news)
        routes = {route.vehicle_type: route for route in held.routes}
        return cls(day, held, [_where(day, k, routes.get(k)) for k in range(len(day.fleet))])


def check_driven(instance: Instance, plan: Plan) -> None:
    """Raise InputError unless drivers can have been following a plan."""
    if cause := why_not_driven(instance, plan):
        raise InputError(f"the shown plan is not the one being driven: {cause}")
    for kind, used in Counter(route.vehicle_type for route in plan.routes).items():
        if (vehicles := instance.fleet[kind].count) is not None and used > vehicles:
            name = vehicle_name(instance, kind)
            raise InputError(f"the shown plan has more routes than vehicles for {name}")


def usual_time(instance: Instance, evaluation: Evaluation, clock: datetime) -> float:
    """Return the time on the `clock` if vehicles are out then, or else the earliest of use."""
    routes, units = evaluation.routes, instance.units
    first = min(route.departure for route in routes) if instance.now is None else instance.now
    time = 60.0 * (60 * clock.hour + clock.minute)
    days = (clock.date() - units.day).days if units.day else 0
    times = (time + days * DAY, time, time + DAY) if units.clock else ()
    last = max(route.finish for route in routes)
    return next((each for each in times if first <= each <= last), first)


def _where(day: Instance, kind: int, route: Route | None) -> str:
    vehicle, now = day.fleet[kind], day.now or 0.0
    if route is None:
        return "At the depot" if vehicle.route else "Not in use"
    figures = figures_of(day, route)
    if now <= figures.departure:
        return f"Leaves at {moment(figures.departure, day.units)}"
    steps = timeline(day, figures, past_of(day, route))
    ahead = [step for step in steps if step.leave > now]
    if not ahead:
        return f"Finished at {moment(figures.finish, day.units)}"
    step, goal = ahead[0], next((_place(day, s) for s in ahead if s.stop or s.depot), "the depot")
    if step.start > now:
        return f"Waiting until {moment(step.start, day.units)}"
    if step.activity == "drive":
        return f"Driving to {goal}"
    doing = {"stop": f"At {goal}", "reload": "Reloading", "break": "On a break", "hold": "Held up"}
    doing["undone"] = doing["reload"]
    return f"{doing[step.activity]} until {moment(step.leave, day.units)}"


def _place(day: Instance, step: PastStep) -> str:
    if not step.stop:
        return "the depot"
    stop = day.stops[whereabouts(day).stops[step.stop]]
    return shortened(stop.name or f"stop {stop.id}", 40)
