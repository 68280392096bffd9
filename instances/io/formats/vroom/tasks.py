"""The jobs and shipments of a VROOM request as stops."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from routelab.instances.io.formats.vroom.fields import Fields
from routelab.instances.io.formats.vroom.matrices import Spot
from routelab.instances.io.formats.vroom.times import Clock, TaskTimes
from routelab.instances.model import Echo, Stop

TYPES = ("job", "pickup", "delivery")


class Task(NamedTuple):
    """A job, or one `end` of a shipment. `order` is the job or shipment, which has the amounts."""

    fields: Fields
    order: Fields
    end: Literal["", "pickup", "delivery"] = ""
    pair: str = ""

    @property
    def amount_keys(self) -> tuple[str, str]:
        """The keys of `order` for what is delivered and what is picked up. Either may be ""."""
        if self.end:
            return ("amount", "") if self.end == "delivery" else ("", "amount")
        # VROOM reads `amount`, the old name of `delivery`, only in a job that has no newer key.
        self.order.amounts("amount")
        is_old = self.order.get("delivery") is None and self.order.get("pickup") is None
        return "amount" if is_old else "delivery", "pickup"


def stop_id(kind: str, number: str) -> str:
    """Return the id of a task's stop. A job, a pickup and a delivery may share their number."""
    return number if kind == "job" else f"{kind} {number}"


def of(request: Fields) -> list[Task]:
    """Return the jobs, and then the two ends of each shipment."""
    tasks = [Task(job, job) for job in request.each("jobs", "job")]
    for shipment in request.each("shipments", "shipment"):
        pickup, delivery = shipment.part("pickup"), shipment.part("delivery")
        pickup.label, delivery.label = f"pickup {pickup.id}", f"delivery {delivery.id}"
        pair = pickup.id if pickup.id == delivery.id else f"{pickup.id} to {delivery.id}"
        tasks += [
            Task(pickup, shipment, "pickup", pair),
            Task(delivery, shipment, "delivery", pair),
        ]
    return tasks


def stops(
    tasks: Sequence[Task],
    spots: Sequence[Spot],
    starts: Sequence[Spot],
    clock: Clock,
    times: TaskTimes,
    *,
    geographic: bool,
) -> list[Stop]:
    """Return a stop for each task, given its spot and those from which vehicles start."""
    sharing = Counter(spot.location for spot in (*spots, *starts))
    return [
        _stop(task, spot, clock, times, alone=sharing[spot.location] == 1, geographic=geographic)
        for task, spot in zip(tasks, spots, strict=True)
    ]


def _stop(
    task: Task, spot: Spot, clock: Clock, times: TaskTimes, *, alone: bool, geographic: bool
) -> Stop:
    fields, skills = task.fields, task.order.skills()
    setup, setups = times.of(fields, "setup", skills)
    service, services = times.of(fields, "service", skills)
    # Alone at its location, a task always spends its set-up, which is then just more service.
    always = setup if alone and not setups else 0.0
    delivery, pickup = (task.order.amounts(key) if key else () for key in task.amount_keys)
    return Stop(
        id=stop_id(task.end or "job", fields.id),
        name=fields.text("description"),
        place=spot.place if geographic else None,
        delivery=delivery,
        pickup=pickup,
        **clock.hours(fields),
        setup=setup - always,
        setup_by_type=setups,
        service=service + always,
        service_by_type={kind: time + always for kind, time in services.items()},
        skills=skills,
        priority=task.order.whole("priority") or 0,
        job=task.pair,
        job_end=task.end,
        echo=Echo(id=fields.id, place=spot.place, row=spot.row, setup=always),
    )
