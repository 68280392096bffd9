"""The reasons and the remedies under each rule of a working day, worked out by hand."""

from dataclasses import replace

import pytest
from instance_kit import on_a_line, plan_of

from routelab.instances.diagnosis import explain, explain_by_hand
from routelab.instances.evaluation import evaluate
from routelab.instances.model import Break, Lock, RushHours
from routelab.instances.plan import Plan, Route, Visit
from routelab.instances.remedies import another_trip, cases, impossible, propose

PICKUP, DELIVERY = {"job": "j", "job_end": "pickup"}, {"job": "j", "job_end": "delivery"}
FULL = {"delivery": (1,)}
NEVER, NOT_ALONE = "Impossible even alone: ", "Impossible on a route of its own: "


def reasons(instance, plan=None):
    return [left.reason for left in explain(instance, plan or Plan()).unserved]


def advice(instance, plan=None):
    remedies = propose(instance, plan or Plan())
    assert all(evaluate(remedy.instance, remedy.plan).feasible for remedy in remedies)
    return list(dict.fromkeys(remedy.text for remedy in remedies))


@pytest.mark.parametrize(
    ("stops", "vehicle", "reason", "remedies"),
    [
        (
            [{"release": 50, "closes": 55}],
            {},
            "its goods are released only at 50; it closes at 55, and no vehicle can be there "
            "before 60.",
            [
                "Keep stop a open until 60 instead of 55.",
                "Release the goods of stop a at 45 instead of 50.",
            ],
        ),
        (
            [{"gaps": ((8, 40),)}],
            {"shift_end": 45},
            "the vehicle must wait out a gap between windows; the route would end at 50 at best, "
            "and must end by 45.",
            [
                "Keep stop a open until 10 instead of 8.",
                "End the shift at 50 instead of 45.",
                "Open stop a at 35 instead of 40.",
            ],
        ),
        (
            [PICKUP | {"max_ride": 7}, DELIVERY],
            {},
            "its job's ride would take at least 10; 7 is allowed.",
            ["Let job j ride for 10 instead of 7."],
        ),
        (
            [PICKUP | {"opens": 30}, DELIVERY | {"closes": 35}],
            {},
            "its job's delivery closes at 35, and no vehicle can be there before 40.",
            ["Keep stop b open until 40 instead of 35.", "Open stop a at 25 instead of 30."],
        ),
        ([PICKUP], {}, "job j has no delivery.", []),
        (
            [{"service": 30}],
            {"break_time": 5, "break_after": 25},
            "a service takes 30, and a break is due after 25 of work.",
            ["Raise the longest work without a break from 25 to 30."],
        ),
        (
            [{}],
            {"max_driving": 30, "speed_factor": 0.5},
            "the driving would take at least 40; 30 is allowed.",
            ["Raise the limit on driving from 30 to 40."],
        ),
        (
            [{"skills": frozenset({"vehicle: van 9"})}],
            {},
            "no vehicle is among those allowed to serve it (van 9).",
            ["Allow any vehicle to serve stop a."],
        ),
        ([{"skills": frozenset({"day: monday"})}], {}, "no vehicle works on its day (monday).", []),
    ],
)
def test_a_rule_that_bars_a_stop_is_named_and_can_be_eased(stops, vehicle, reason, remedies):
    instance = on_a_line(*stops, fleet=[vehicle])
    assert [left.reason for left in impossible(instance)] == [NEVER + reason] * len(stops)
    assert sorted(advice(instance)) == sorted(remedies)


@pytest.mark.parametrize(
    ("stop", "vehicle"),
    [
        ({"closes": 5, "late_cost": 1}, {}),
        ({"closes": 5}, {"speed_factor": 2}),
        ({"closes": 5}, {"open_start": True}),
        ({"service": 99, "service_by_type": {"van": 1}}, {"name": "van", "shift_end": 21}),
    ],
)
def test_a_rule_that_lets_a_vehicle_serve_a_stop_is_heeded(stop, vehicle):
    instance = on_a_line(stop, fleet=[vehicle])
    assert reasons(instance) == ["Not placed by the search: an idle vehicle could serve it."]


def test_a_job_shares_the_fate_of_an_excluded_end():
    instance = on_a_line(PICKUP, DELIVERY | {"excluded": "It has no coordinates."})
    assert reasons(instance) == [
        NEVER + "the delivery of job j, stop b, is left out: It has no coordinates.",
        "It has no coordinates.",
    ]
    assert advice(instance) == []


@pytest.mark.parametrize(
    ("stop", "vehicle", "more", "finish", "cause"),
    [
        ({}, {"breaks": (Break(duration=10, always=True),)}, {}, 30, "the breaks"),
        ({}, {}, {"rush": RushHours.during([(0, 99, 0.5)])}, 40, "the rush hours"),
        ({"setup": 8}, {}, {}, 28, "the set-up times"),
    ],
)
def test_the_rule_that_makes_a_route_late_is_named(stop, vehicle, more, finish, cause):
    instance = on_a_line(stop, fleet=[vehicle | {"shift_end": 25}], **more)
    assert reasons(instance) == [
        f"{NOT_ALONE}that route finishes at {finish}, after its shift ends at 25. "
        f"It would fit but for {cause}."
    ]


def test_a_shorter_break_may_make_room():
    vehicle = {"count": 1, "shift_end": 47, "breaks": (Break(duration=10, always=True),)}
    instance = on_a_line({}, {}, {"excluded": "shut"}, fleet=[vehicle])
    assert "Shorten the break from 10 to 7." in advice(instance, plan_of([0]))


def test_a_backhaul_that_cannot_go_alone_is_tried_after_the_deliveries():
    instance = on_a_line(FULL, {"pickup": (1,)}, loads=("kg",), backhauls="after-deliveries")
    assert reasons(instance)[1] == NOT_ALONE + "that route begins a trip with the pickup at stop b."
    assert reasons(instance, plan_of([0])) == ["Not placed by the search: route 1 has room for it."]


def test_trips_that_are_used_up_are_the_reason():
    vehicle = {"count": 1, "capacity": (1,), "trips": 2}
    instance = on_a_line(FULL, FULL, FULL, fleet=[vehicle], loads=("kg",))
    plan = Plan((Route((Visit(0), Visit(1, reload=0))),))
    assert reasons(instance, plan) == [
        "Crowded out by the limit on trips: with it where it fits best, route 1 makes 3 trips, "
        "over its limit of 2."
    ]
    assert advice(instance, plan)[-1] == "Allow a third trip, which would serve 1 more stop."
    assert reasons(instance, plan_of([0]))[0].endswith("route 1 has room for it.")


def test_a_second_trip_serves_as_many_as_it_says():
    fleet = [{"count": 2, "capacity": (3,), "reload_time": 5}]
    instance = on_a_line(*[FULL] * 14, fleet=fleet, loads=("kg",))
    plan = plan_of([0, 1, 2], [3, 4, 5])
    remedy = another_trip(instance, plan)
    assert remedy.text == "Allow a second trip, which would serve 6 more stops."
    assert (remedy.instance.fleet[0].trips, len(remedy.serves)) == (2, 6)
    assert evaluate(remedy.instance, remedy.plan).feasible
    assert len(remedy.plan.unserved) == 2
    helped = {each.stop for each in propose(instance, plan) if each.text == remedy.text}
    assert helped == remedy.serves
    locked = instance.with_locks([Lock(stops=("a", "b", "c"), whole=True)])
    assert len(another_trip(locked, plan).serves) == 3
    assert another_trip(instance.with_rules(split=True), plan) is None
    assert (
        another_trip(instance.with_fleet((replace(instance.fleet[0], max_stops=3),)), plan) is None
    )


def test_a_stop_that_is_left_out_by_choice_says_why_and_needs_no_remedy():
    instance = on_a_line({"group": "g"}, {"group": "g"}, {"prize": 15}, {"prize": 70})
    plan = explain(instance, plan_of([0]))
    assert [left.reason for left in plan.unserved] == [
        "Left out by choice: stop a is served instead (group g).",
        "Left out by choice: its prize is 15, and it would cost 40 at the cheapest place found, "
        "on route 1.",
        "Not placed by the search: route 1 could serve it for 60, and its prize is 70.",
    ]
    assert all(left.by_choice for left in explain_by_hand(instance, plan).unserved)
    assert [case.stop for case in cases(instance, plan)] == [3]


def test_beyond_its_effort_explain_claims_no_more_than_it_knows():
    instance = on_a_line(*[{"setup": 1}] * 3_000, {"prize": 5})
    found = reasons(instance)
    assert found[0].endswith("an idle vehicle could serve it.")
    assert found[-2].endswith("an idle vehicle might serve it.")
    assert found[-1] == "Left out by choice: it is optional, and its prize is 5."


def test_a_stop_that_only_rush_hours_make_late_has_a_remedy_in_a_plan_without_routes():
    instance = replace(on_a_line({"closes": 15}), rush=RushHours.during([(0, 100, 0.5)]))
    assert "Keep stop a open until 20 instead of 15." in advice(instance, explain(instance, Plan()))


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        ("day", "its job's ends are on different days (a, b), and no route mixes two."),
        ("vehicle", "no vehicle is among those allowed at both ends of its job (a, b)."),
    ],
)
def test_a_job_whose_ends_need_different_vehicles_says_so(kind, reason):
    first, second = ({"skills": frozenset({f"{kind}: {name}"})} for name in "ab")
    instance = on_a_line(PICKUP | first, DELIVERY | second, fleet=[first, second])
    assert reasons(instance) == [NEVER + reason] * 2


def test_a_split_names_what_its_later_parts_need():
    bike = {"name": "bike", "count": 1, "capacity": (2,), "skills": frozenset({"vehicle: bike"})}
    van = {"name": "van", "count": 1, "capacity": (5,), "max_driving": 19}
    order = {"delivery": (4,), "skills": bike["skills"]}
    instance = on_a_line(order, fleet=[van, bike], loads=("kg",))
    (text,) = (text for text in advice(instance) if text.startswith("Split"))
    assert "allow any vehicle to serve stop a/2" in text
