"""The tables and plots of an experiment, their copies, and the report that holds them."""

import csv
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from made_results import FAILED, NASTY, ended, made, study

from routelab.solvers.experiments.analysis import charts, figures, report, summaries, tabular
from routelab.solvers.experiments.analysis.measures import measure

TAGS = "html meta title style h1 h2 h3 p ul li div table tr th td a details summary pre"
DRAWN = "svg defs clippath text path use rect g"


class Page(HTMLParser):
    def __init__(self, results):
        super().__init__()
        report.write(results)
        self.source = (results.folder / "report.html").read_text("utf-8")
        self.tags, self.texts, self.links = set(), [], []
        self.feed(self.source)
        self.plots = list(map(ElementTree.fromstring, re.findall("(?s)<svg.*?</svg>", self.source)))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]
        assert all(value[0] == "#" for name, value in attributes if name == "xlink:href")

    def handle_data(self, text):
        self.texts.append(text)


def records(table):
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def test_the_tables_have_the_figures_worked_out_by_hand(tmp_path):
    cells = {
        ("C1", "m"): [ended(110, 5), ended(130, 4), ended(120, 6), FAILED],
        ("C2", "m"): [ended(200, 7)],
        ("R1", "m"): [ended(100, 4)],
        ("C1", "n"): [ended(50, 2, unserved=3)],
    }
    results = made(tmp_path, cells, "vehicles", (100, 4))
    table = summaries.by_instance(results, "C1")
    assert table.rows[0][2:] == pytest.approx((3, 4, 130, 5, 120, 10, 20, 120, 10, 0))
    assert table.best[0].seed == 2
    assert [(row["Spread"], row["Left out"]) for row in records(table)][1] == (None, 3)
    own, partial, _, total, _ = records(summaries.by_class(results))
    assert list(own.values())[2:] == pytest.approx([2, 165, 160, 10, 60, 260, 11, 660, 0])
    assert (partial["CNV"], partial["CTD"], total["CNV"], total["CTD"]) == (None, None, 15, 860)
    assert records(table)[1]["Gap, %"] is None and partial["Gap, %"] is None
    assert [row[:2] for row in summaries.by_class(results, "R1").rows] == [("R", "m")]
    assert summaries.failures(results).rows == [("C1", "m", 1, FAILED.error)]
    assert "Left out" not in summaries.every_run(results, "C2").header


def test_copies_keep_names_as_text_and_numbers_as_numbers():
    table = tabular.Summary("", "", ("Name", "Gap, %"), [(NASTY, -1234.5), ("*[a\nb", None)])
    rows = list(csv.reader(tabular.as_csv(table).splitlines(keepends=True)))
    assert rows[1:] == [[f"'{NASTY}", "-1234.5"], ["*[a\nb", ""]]
    lines = tabular.as_markdown(table).splitlines()
    assert re.sub(r"\\(.)", r"\1", lines[2]) == f"| {NASTY} | -1,234.50 |"
    assert set(re.sub(r"\\.", "", lines[2])) & set("<>$*_[&\\") == set()
    assert [re.sub(r"\\.", "", line).count("|") for line in lines] == [3] * 4
    body = tabular.as_latex(table).splitlines()[4:6]
    bare = re.sub(r"\\text\w+\{\}|\\[&%$#_{}]|\{[\[*]\}", "", body[0].removesuffix(r"\\"))
    assert [letter for letter in bare if letter in "\\&%$#_{}<>|"] == ["&"]
    assert body[1] == r"{*}{[}a b &  \\"


def test_a_whisker_ends_at_the_last_run_within_reach(tmp_path):
    (box,) = charts.boxes(
        measure(made(tmp_path, {("a", "m"): [100, 101, 102, 103, 104, 105, 106, 112, 113]}))
    )
    assert box.marks == pytest.approx((0, 2, 4, 6, 12))


def test_convergence_is_the_median_of_the_traces_that_are_there(tmp_path):
    runs = [{1: 200, 10: 100}, {1: 160, 20: 110}, {1: 180, 40: 120}, 100, 100]
    (line,) = charts.convergence(measure(made(tmp_path, {("a", "m"): runs})))
    for second, quartiles in {0.5: (70, 80, 90), 1.5: (30, 60, 70), 9: (5, 10, 15)}.items():
        at = np.searchsorted(line.seconds, second)
        assert (line.low[at], line.values[at], line.high[at]) == pytest.approx(quartiles)


def test_time_to_target_counts_misses_and_failures_among_the_runs(tmp_path):
    runs = [{1: 200, 30: 100}, {1: 200, 10: 104}, {1: 200}, FAILED]
    (line,) = charts.time_to_target(made(tmp_path, {("a", "m"): runs}), 5.0)
    assert line.seconds.tolist() == [0.1, 1, 1, 3, 3, 10]
    assert line.values.tolist() == [0, 0, 25, 25, 50, 50]
    assert [key.seed for key in line.keys] == [2, 1]


def test_a_heat_map_has_a_hole_where_no_run_is(tmp_path):
    grids = {f"g ({a}{b})": {"x": a, "y": b} for a in (1, 2) for b in "pq"}
    runs = [100, 102], [104, 108], [FAILED], [110]
    cells = dict(zip((("a", name) for name in grids), runs, strict=True))
    (heat,) = charts.heat_maps(measure(made(tmp_path, cells, grids=grids)))
    np.testing.assert_allclose(heat.values, [[1, np.nan], [6, 10]])
    assert (heat.columns, heat.rows, heat.best[1, 0]) == ([1, 2], ["p", "q"], ("a", "g (1q)", 1))


def test_a_band_comes_back_along_its_other_edge_also_where_the_two_meet():
    values = np.array([9.0, 5, 1])
    line = charts.Line("m", "", np.array([1.0, 10, 100]), values, values, np.array([12.0, 5, 3]))
    [band] = figures.line_plot([line]).collections[0].get_paths()
    assert band.vertices.tolist().count([10, 5]) == 2


@pytest.mark.parametrize("ends", [(0.251, 0.26), (0.011, 0.046), (1e-4, 3e3), (0.3, 1.9)])
def test_an_axis_of_seconds_always_has_a_few_ticks(ends):
    assert 1 <= len(found := charts.ticks(*ends, log=True)) <= 12
    assert ends[0] - 1e-9 <= found[0] <= found[-1] <= ends[1] + 1e-9


def test_names_stay_text_in_the_report_which_asks_for_nothing_outside(tmp_path):
    results = study(tmp_path, [NASTY, "<script>x</script>"], seeds=2, family=NASTY)
    page = Page(results.with_runs({**results.runs, next(iter(results.runs)): FAILED}))
    assert page.tags == {*TAGS.split(), *DRAWN.split()}
    assert NASTY in page.texts and "<script>x</script>" in page.texts
    assert len(page.plots) == 3 * 4
    assert all(re.fullmatch(r"runs/[\w~%/-]+\.sol", link) for link in page.links)


@pytest.mark.parametrize(
    ("runs", "plots"),
    [([100], 3), ([0, 0], 3), ([ended(1, seconds=0.0, iterations=0)], 3), ([FAILED], 0)],
)
def test_a_report_of_next_to_nothing_has_no_undefined_number(tmp_path, runs, plots):
    page = Page(made(tmp_path, {("a", "m"): runs}))
    assert len(page.plots) == plots
    assert not re.search(r"\b(nan|inf|None)\b", page.source)
    assert (FAILED.error in page.texts) == (not plots)


@pytest.mark.filterwarnings("error")
def test_a_name_in_any_script_is_plotted_as_text(tmp_path):
    page = Page(made(tmp_path, {("a", "_東京 हिन्दी $a_b$"): [100, 101]}))
    assert all("_東京 हिन्दी $a_b$" in "".join(plot.itertext()) for plot in page.plots)
