"""Matrices that can be read in two ways are asked about, and all others are not."""

import json
from math import inf

import numpy as np
import openpyxl
import pytest
from instance_kit import all_legs, saved

from routelab.instances.errors import InputError
from routelab.instances.io.loading import Additions, load
from routelab.instances.io.matrices.straight import straight_lines, with_straight_lines
from routelab.instances.io.tables import Choices
from routelab.instances.questions import Unanswered

# 11.1 km from each row to the next.
ON_MAP = "id,lat,lon\nDepot,50.0,8\nA,50.1,8\nB,50.2,8\n"
ON_CLOCK = "id,time window\nDepot,8:00-17:00\nA,9:00-12:00\nB,9:00-12:00\n"
PLAIN = "id,kind,demand\nDepot,depot,0\nA,,1\nB,,1\nC,,1\n"
FOUR = np.array([[0, 40, 50, 60], [40, 0, 14, 25], [50, 14, 0, 12], [60, 25, 12, 0]], float)


def line(near, far, zero="0"):
    """Return the legs between three places in a row."""
    return f"{zero},{near},{far}\n{near},{zero},{near}\n{far},{near},{zero}\n"


def as_csv(rows):
    return "".join(",".join(f"{c:.6g}" if c < inf else "" for c in row) + "\n" for row in rows)


class Case:
    """A file and its matrices. A matrix is text, or a pair of a file's name and text."""

    def __init__(self, folder, main, **matrices):
        self.path, self.files = saved(folder, main, "main.csv"), {}
        for (role, given), usual in zip(matrices.items(), ("a.csv", "b.csv"), strict=False):
            name, content = given if isinstance(given, tuple) else (usual, given)
            self.files[role] = saved(folder, content, name)

    def read(self, choices=None):
        return load(self.path, Additions(choices=choices or Choices(), **self.files))

    def answered(self, about, choices=None):
        """Return the instance for each option of the one question. Each must settle it."""
        with pytest.raises(Unanswered, match=about) as refusal:
            self.read(choices)
        [question] = refusal.value.questions
        assert "--" not in question.text
        choices = choices or Choices()
        return {its.value: self.read(choices.with_answer(its)) for its in question.answers}


@pytest.fixture
def case(tmp_path):
    return lambda main, **matrices: Case(tmp_path, main, **matrices)


def first_time(instance):
    return float(instance.travel.duration(0, 1))


def first_length(instance):
    return float(instance.travel.distance(0, 1))


def left_out(instance):
    return [stop.id for stop in instance.stops if stop.excluded]


@pytest.mark.parametrize(
    ("stops", "legs", "seconds"),
    [
        (ON_CLOCK, line(700, 1300), 700),
        (ON_CLOCK, ("minutes.csv", line(18, 30)), 1080),
        (ON_CLOCK, line("0:18", "0:30", "0:00"), 1080),
        (ON_CLOCK, line("18:20", "30:00", "0:00"), 1100),
        (ON_CLOCK, line("0:18:20", "0:30:00"), 1100),
        (ON_CLOCK, line("3:20", "0:06:10"), 200),
        (ON_CLOCK, line("18 min", "1 hour 5 mins"), 1080),
        (ON_CLOCK, line("1h05", "1h 50m"), 3900),
        (ON_CLOCK, line("12m 30s", "0.5 h"), 750),
        (ON_CLOCK, line(700, "20 min"), 700),
        (ON_CLOCK, line(40, "1.5 h"), 2400),
        (ON_MAP, line(18, 30), 1080),
        (ON_MAP, line("14:30", "29:00", "0:00"), 870),
        (ON_MAP, line("0:15", "0:29", "0:00"), 900),
        (ON_MAP, line(900, "29 min"), 900),
        (ON_MAP, "from,to,time (s)\nDepot,A,15 min\nA,B,900\nDepot,B,1700\n", 900),
    ],
)
def test_times_with_one_sensible_reading_are_not_asked_about(case, stops, legs, seconds):
    assert first_time(case(stops, durations=legs).read()) == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("stops", "legs", "about", "answer", "seconds"),
    [
        (ON_CLOCK, line(18, 30), "such as 18, .* day of 9 h", "durations=min", 1080),
        (ON_CLOCK, line(90, 150), "have no unit", "durations=s", 90),
        (ON_CLOCK, line(0.3, 0.5), "have no unit", "durations=h", 1080),
        (ON_CLOCK, line("1:30", "2:10"), "such as 1:30", "clock=m:ss", 90),
        (ON_CLOCK, ("minutes.csv", line(1100, 1800)), "takes 18 h 20", "durations=s", 1100),
        (ON_MAP, ("seconds.csv", line(18, 36)), "at 2224 km/h", "durations=min", 1080),
        (ON_MAP, "Minutes\n" + line(900, 1800), "at 0.74 km/h", "durations=s", 900),
        (ON_CLOCK, line("7:30:00", "9:10:00"), "such as 7:30:00", "clock=m:ss", 450),
        (ON_CLOCK, ("minutes.csv", line(600, 900)), "takes 10 h", "durations=s", 600),
        (ON_MAP, line("14:30:00", "29:00:00"), "such as 14:30:00", "clock=m:ss", 870),
        (ON_MAP, "from,to,h\nDepot,A,18\nA,B,18\nDepot,B,36\n", "hours", "durations=min", 1080),
    ],
)
def test_times_in_doubt_are_asked_about(case, stops, legs, about, answer, seconds):
    instances = case(stops, durations=legs).answered(about)
    assert first_time(instances[answer]) == pytest.approx(seconds)
    assert len(set(map(first_time, instances.values()))) == len(instances)


def test_distances_tell_the_unit_of_times_where_there_are_no_coordinates(case):
    instance = case(ON_CLOCK, distances=line(12_000, 22_000), durations=line(18, 30)).read()
    assert (first_length(instance), first_time(instance)) == (12_000, 1080)


def test_the_unit_of_distances_is_asked_only_if_it_can_change_the_plan(case):
    instances = case(ON_CLOCK, distances=line(12, 22)).answered("such as 12")
    assert first_time(instances["distances=km"]) == pytest.approx(24 * 60)  # at 30 km/h
    timed = case(ON_CLOCK, distances=line(12, 22), durations=line(700, 1300)).read()
    assert (first_length(timed), timed.units.metres) == (12, False)


@pytest.mark.parametrize(
    ("stops", "legs", "metres"),
    [
        (ON_MAP, line(9, 17), 9 * 1609.344),
        (ON_MAP, line(50_000, 90_000), 50_000),  # round a fjord
        (ON_CLOCK, line(850, "1.5 km"), 850),
        (ON_CLOCK, line("500 ft", "0.2 mi"), 152.4),
        (ON_CLOCK, line(1.2, "900 m"), 1200),
        (PLAIN.replace("C,,1\n", ""), line("900 m", "1.5 km"), 900),
    ],
)
def test_distances_with_one_sensible_reading_are_not_asked_about(case, stops, legs, metres):
    assert first_length(case(stops, distances=legs).read()) == pytest.approx(metres)


@pytest.mark.parametrize("legs", [line(1400, 2800), ("metres.csv", line(14, 28))])
def test_roads_far_shorter_than_the_straight_line_are_asked_about(case, legs):
    instances = case(ON_MAP, distances=legs).answered("times its straight line")
    assert first_length(instances["distances=km"]) == 1000 * first_length(instances["distances=m"])


def test_a_given_unit_that_contradicts_a_heading_is_asked_about_if_both_fit(case):
    legs = "from,to,km\nDepot,A,14\nA,B,14\nDepot,B,28\n"
    instances = case(ON_MAP, distances=legs).answered("miles", Choices(units={"distances": "mi"}))
    assert list(map(first_length, instances.values())) == [14_000, 14 * 1609.344]


def test_seconds_beside_windows_without_a_unit_are_asked_about(case):
    stops = "id,opens,closes\nDepot,0,480\nA,30,90\nB,60,200\n"
    instances = case(stops, durations=line("0:12:30", "0:20:00")).answered("day of 480")
    assert first_time(instances["stop-times=min"]) == 12.5
    assert first_time(case(stops, durations=line("12 min", "20 min")).read()) == 12


def test_a_title_says_what_a_table_holds_whichever_option_it_is_given_to(case):
    instance = case(ON_MAP, distances="Driving time (min)\n" + line(18, 30)).read()
    assert first_time(instance) == 1080


def test_a_mark_that_may_group_thousands_is_asked_about(case):
    instances = case(line("1.250", 950)).answered("such as '1.250'")
    assert list(map(first_length, instances.values())) == [1250, 1.25]


@pytest.mark.parametrize("labels", [None, ["Start", "A", "B", "C", "End"], [0, 1, 2, 3, 4]])
@pytest.mark.parametrize("copy", [True, False])
def test_alone_a_sink_or_a_copy_of_the_depot_is_no_stop(case, labels, copy):
    legs = FOUR[np.ix_([0, 1, 2, 3, 0], [0, 1, 2, 3, 0])]
    if not copy:
        legs[-1] = legs[:, 0] = 0
    text = as_csv(legs)
    if labels:
        rows = [f"{label},{row}" for label, row in zip(labels, text.splitlines(), strict=True)]
        text = "\n".join([",".join(["", *map(str, labels)]), *rows])
    assert all_legs(case(text).read()).tolist() == FOUR.tolist()


def test_a_customer_at_the_depots_address_stays_a_stop(case):
    text = ",Yard,A,Kiosk\nYard,0,7,0\nA,7,0,7\nKiosk,0,7,0\n"
    assert [stop.id for stop in case(text).read().stops] == ["A", "Kiosk"]


@pytest.mark.parametrize("sides", ["row", "column", "row column"])
def test_a_stop_whose_legs_are_all_zero_is_asked_about(case, sides):
    legs = FOUR.copy()
    legs[2] *= "row" not in sides
    legs[:, 2] *= "column" not in sides
    instances = case(PLAIN, distances=as_csv(legs)).answered("stop 'B' is 0")
    assert (left_out(instances["zeros=skip"]), left_out(instances["zeros=keep"])) == (["B"], [])
    assert all_legs(instances["zeros=keep"]).tolist() == legs.tolist()


def test_a_sink_that_the_stop_list_has_too_can_end_the_routes(case):
    legs = FOUR.copy()
    legs[3] = legs[:, 0] = 0
    instance = case(PLAIN, distances=as_csv(legs)).answered("from stop 'C'")["zeros=end"]
    assert left_out(instance) == ["C"] and all_legs(instance)[1:3, 0].tolist() == [25, 12]


def test_a_free_way_back_is_an_open_route_but_a_free_depot_is_asked_about(case):
    legs = FOUR.copy()
    legs[:, 0] = 0
    assert all_legs(case(PLAIN, distances=as_csv(legs)).read()).tolist() == legs.tolist()
    legs[0] = 0
    assert list(case(PLAIN, distances=as_csv(legs)).answered("depot")) == ["depot-zeros=keep"]


def test_a_zero_between_distant_places_is_asked_about_and_one_between_neighbours_is_not(case):
    legs = FOUR.copy()
    legs[0, 3] = legs[3, 0] = 0
    instances = case(PLAIN, distances=as_csv(legs)).answered("2 legs of 0")
    assert [all_legs(each)[0, 3] for each in instances.values()] == [inf, 0]
    rounded = "0,3,4,2\n3,0,0,2\n4,0,0,3\n2,2,3,0\n"
    assert all_legs(case(PLAIN, distances=rounded).read())[1, 2] == 0


def test_a_half_with_gaps_is_mirrored(case):
    legs = np.where(np.tri(4, k=-1), inf, FOUR)
    legs[1, 3] = inf
    assert all_legs(case(PLAIN, distances=as_csv(legs)).read())[3].tolist() == [60, inf, 12, 0]


@pytest.mark.parametrize("more", ["", "A,Depot,4\n"])
def test_a_list_of_legs_that_could_be_one_way_is_asked_about(case, more):
    ring = "from,to,cost\nDepot,A,4\nA,B,5\nB,C,6\nC,Depot,7\n" + more
    instances = case(PLAIN, distances=ring).answered("in one direction only")
    assert [all_legs(each)[2, 1] for each in instances.values()] == [5, inf]


def test_a_corner_that_puts_the_destination_first_is_asked_about(case):
    table = ",Depot,A,B\nDepot,0,3,5\nA,4,0,2\nB,6,2,0\n"
    assert first_length(case("From\\To" + table).read()) == 3
    assert list(map(first_length, case("To\\From" + table).answered("rows").values())) == [4, 3]


def test_two_columns_of_times_are_asked_about_unless_they_agree(case):
    rows = "Depot,A,15,{}\nA,B,15,{}\nDepot,B,30,{}\n"
    same = case(ON_MAP, durations="from,to,minutes,seconds\n" + rows.format(900, 910, 1790))
    assert first_time(same.read()) == 900
    other = case(ON_MAP, durations="from,to,car min,truck min\n" + rows.format(18, 18, 36))
    assert first_time(other.answered("Several columns")["durations-column=truck min"]) == 1080


def test_two_sheets_of_distances_are_asked_about(case, tmp_path):
    book = openpyxl.Workbook()
    for name, factor in (("Van", 1), ("Lorry", 2)):
        sheet = book.create_sheet(name)
        for row in (FOUR * factor).tolist():
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    both = case(PLAIN, distances=("book.xlsx", (tmp_path / "book.xlsx").read_bytes()))
    assert list(map(first_length, both.answered("Several sheets").values())) == [40, 80]


def scattered(seed, count):
    """Return a stop list whose depot is its third row, and road-like metres in its order."""
    random = np.random.default_rng(seed)
    places = random.uniform((8, 50), (8.2, 50.1), (count, 2))
    rows = [f"s{k},{y},{x},{'depot' * (k == 2)}\n" for k, (x, y) in enumerate(places)]
    nodes = np.arange(count)
    metres = straight_lines(places, detour=1).distance(nodes[:, None], nodes)
    return "id,lat,lon,kind\n" + "".join(rows), metres * random.uniform(1.1, 1.7, metres.shape)


@pytest.mark.parametrize("count", [4, 5, 6, 9, 30])
def test_ordinary_matrices_in_whole_units_open_with_no_question(case, count):
    for seed in range(10):
        stops, metres = scattered(seed, count)
        km, minutes = as_csv(np.round(metres / 1000)), as_csv(np.round(metres / 600))
        instance = case(stops, distances=km, durations=minutes).read()
        assert first_length(instance) == round(metres[2, 0] / 1000) * 1000
        assert first_time(instance) == round(metres[2, 0] / 600) * 60


def test_bare_rows_that_fit_the_map_in_another_order_are_asked_about(case):
    stops, metres = scattered(0, 8)
    order = [2, 0, 1, 3, 4, 5, 6, 7]
    moved = case(stops, distances=("metres.csv", as_csv(metres[np.ix_(order, order)])))
    instance = moved.answered("do not fit the stops' coordinates")["matrix-order=depots-first"]
    assert all_legs(instance) == pytest.approx(metres[np.ix_(order, order)], rel=1e-5)


def reply(*changes):
    waypoints = [{"location": [8, lat], "distance": 3} for lat in (50.0, 50.1, 50.2)]
    for node, waypoint in changes:
        waypoints[node] = waypoint
    legs = {"distances": (FOUR[:3, :3] * 300).tolist(), "durations": (FOUR[:3, :3] * 30).tolist()}
    return json.dumps({"code": "Ok", "sources": waypoints, "destinations": waypoints, **legs})


@pytest.mark.parametrize("says", [{"distance": 5560}, {"snapped_distance": 5560}, {}])
def test_a_stop_that_the_service_moved_far_is_unserved_until_the_legs_change(case, says):
    instance = case(ON_MAP, distances=reply((2, {"location": [8, 50.15], **says}))).read()
    assert left_out(instance) == ["B"] and "5.6 km" in instance.stops[1].excluded
    assert left_out(with_straight_lines(instance, 30, 1.3)) == []


def test_a_moved_stop_needs_no_coordinates_and_a_moved_depot_is_refused(case):
    far = {"location": [8, 50.05], "distance": 5560}
    assert left_out(case(ON_CLOCK, distances=reply((1, far))).read()) == ["A"]
    assert left_out(case(reply((1, far))).read()) == ["1"]
    with pytest.raises(InputError, match=r"Depot is 5\.6 km from the nearest road"):
        case(ON_MAP, distances=reply((0, far))).read()


def test_a_reply_for_other_places_is_asked_about(case):
    stale = case(ON_MAP, distances=reply((2, {"location": [8, 50.25], "distance": 3})))
    assert list(map(left_out, stale.answered("over 1 km from stop 'B'").values())) == [["B"], []]


def test_an_answer_that_was_not_offered_is_refused(case):
    with pytest.raises(InputError, match="'soon' is no answer for clock; use h:mm, m:ss"):
        case(ON_CLOCK, durations=line("1:30", "2:10")).read(Choices(answers={"clock": "soon"}))


def test_a_matrix_with_two_labels_opens_alone(case):
    text = ",,71,72,73\nZip,id,a,b,c\n71,a,0,4,9\n72,b,4,0,6\n73,c,9,6,0\n"
    instance = case(text).read()
    assert [stop.id for stop in instance.stops] == ["b", "c"]
    assert all_legs(instance).tolist() == [[0, 4, 9], [4, 0, 6], [9, 6, 0]]


def test_alone_the_place_that_is_called_the_depot_is_the_depot(case):
    instance = case(",A,Depot,B\nA,0,4,9\nDepot,5,0,6\nB,9,6,0\n").read()
    assert instance.depots[0].id == "Depot" and all_legs(instance)[0].tolist() == [0, 5, 6]


def test_a_crawl_is_blamed_on_the_distances_if_they_are_the_odd_ones(case):
    files = {"distances": ("metres.csv", line(12, 22)), "durations": ("secs.csv", line(900, 1500))}
    with pytest.raises(Unanswered, match="a usual leg is 12 m") as refusal:
        case(ON_CLOCK, **files).read()
    [question] = refusal.value.questions
    instance = case(ON_CLOCK, **files).read(Choices().with_answer(question.answers[0]))
    assert (first_length(instance), first_time(instance)) == (12_000, 900)


def test_a_workbook_gives_the_units_and_the_merged_labels_that_it_shows(case, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append([None, None, "To"])
    sheet.append([None, None, "Depot", "A", "B"])
    for name, *legs in (("Depot", 0, 1.5, 900), ("A", 800, 0, 700), ("B", 950, 750, 0)):
        sheet.append(["From" if name == "Depot" else None, name, *legs])
    sheet.merge_cells("C1:E1")
    sheet.merge_cells("A3:A5")
    sheet["D3"].number_format = '0.0 "km"'
    book.save(tmp_path / "book.xlsx")
    instance = case(ON_CLOCK, distances=("book.xlsx", (tmp_path / "book.xlsx").read_bytes())).read()
    assert all_legs(instance)[0].tolist() == [0, 1500, 900]
