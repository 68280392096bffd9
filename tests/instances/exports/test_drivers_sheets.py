"""What a driver finds on a sheet, on paper and on the web page alike."""

import html
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date

import pypdf
import pytest
import zxingcpp
from export_kit import HOUR, exported, town, working_day
from instance_kit import plan_of
from PIL import Image

import routelab
from routelab.instances.errors import InputError
from routelab.instances.io.exports.printed import fonts
from routelab.instances.io.exports.sheets.columns import usual_columns
from routelab.instances.io.formats import write_plan
from routelab.instances.io.matrices.straight import with_straight_lines
from routelab.instances.model import SheetLayout
from routelab.instances.model.units import Units
from routelab.instances.replanning.advancing import advanced
from routelab.instances.replanning.news import News
from routelab.solvers.experiments.digest import problem_digest

both = pytest.mark.parametrize("suffix", [".pdf", ".html"])
needs_poppler = pytest.mark.skipif(not shutil.which("pdftoppm"), reason="it needs poppler")
ORDERS = """\
id,name,lat,lon,Street,Pallets,Weight,Chilled,Tel.,Driver note,Remarks,Price,Door
7,Bakery,43.01,7.01,High Street 4,1,250 kg,yes,0123 456,Ring twice,Pays late,99.50,Blue
8,Kiosk,43.02,7.02,Low Road 9,0.5,40 kg,no,,,,12.00,
"""


def pages_of(path):
    """Return the text of each page of a PDF, or of each section of a web page."""
    if path.suffix == ".pdf":
        texts = [page.extract_text() for page in pypdf.PdfReader(path).pages]
    else:
        sections = re.split("<section.*?>", path.read_text("utf-8"))[1:]
        texts = [html.unescape(re.sub("<[^>]*>", " ", section)) for section in sections]
    return [" ".join(text.split()) for text in texts]


def orders(folder, **options):
    (folder / "orders.csv").write_text(ORDERS)
    (folder / "fleet.csv").write_text(
        "Vehicle,Driver,Pallets,Payload (kg),Chilled\nVan 1,Ada,6,900,yes"
    )
    return routelab.read(folder / "orders.csv", depot="43,7", fleet=folder / "fleet.csv", **options)


@both
def test_a_sheet_has_what_a_driver_needs_and_nothing_of_the_office(tmp_path, suffix):
    [page] = pages_of(exported(tmp_path, suffix, orders(tmp_path), plan_of([0, 1])))
    for words in (
        *("Route 1 · Van 1 Driver: Ada", "High Street 4", "1 pallet, 250 kg", "Signature"),
        *("Chilled Tel.: 0123 456 Driver note: Ring twice", "Planned on straight lines"),
    ):
        assert words in page
    assert not re.search("Pays late|99.50|Blue", page)
    assert re.search("Loading list.*8 · Kiosk.*7 · Bakery Chilled 1 pallet, 250 kg", page)


@both
def test_a_layout_chooses_the_columns_and_the_parts(tmp_path, suffix):
    instance = orders(tmp_path)
    off = dict.fromkeys(("map", "loading_lists", "signatures", "qr_codes"), False)
    chosen = instance.with_sheet(
        SheetLayout(columns=("Door", "Gone", "Price"), figures=True, **off)
    )
    [page] = pages_of(exported(tmp_path, suffix, chosen, plan_of([0, 1])))
    assert "Door: Blue Price: 99.50" in page
    assert "On board" in page
    assert not re.search("Ring twice|Loading list|Signature|Navigate|00 m", page)
    assert problem_digest(chosen) == problem_digest(instance)


def test_a_crowded_table_breaks_no_time_in_two(tmp_path):
    stop = {"delivery": (1234.5,), "pickup": (1234.5,), "opens": 14 * HOUR, "closes": 18 * HOUR}
    instance = town(stop, stop, sheet=SheetLayout(figures=True), leave="early")
    [page] = pages_of(exported(tmp_path, ".pdf", instance, plan_of([0, 1])))
    assert page.count("14:00\N{EN DASH}18:00") == 2


def test_any_column_can_be_given_the_role_of_a_note(tmp_path):
    assert "Door" in usual_columns(orders(tmp_path, columns={"note": "Door"}))


@pytest.mark.parametrize(
    ("shown", "hidden"),
    [
        ("Phone,Delivery instructions", "Internal note,Sales rep phone,Credit note,Comments"),
        ("Telefon,Fahrerhinweis", "Bemerkung,Preis,Interner Hinweis,Fahrer"),
        ("Téléphone,Consignes de livraison", "Remarque,Prix,Note interne"),
        ("Móvil,Nota para el conductor", "Observaciones,Precio"),
        ("Telemóvel,Instruções de entrega", "Observações,Preço"),
        ("Notes", "Office notes,Hotel"),
    ],
)
def test_a_drivers_columns_are_known_in_five_languages(shown, hidden):
    instance = town({"extra": dict.fromkeys(f"{hidden},{shown}".split(","), "text")})
    assert usual_columns(instance) == shown.split(",")


def test_every_page_names_the_date_the_driver_the_vehicle_and_the_straight_lines(tmp_path):
    units = Units(clock=True, metres=True, day=date(2027, 1, 4))
    instance = town(
        *[{"delivery": (1,)}] * 26, fleet=[{"name": "Van", "driver": "Ada"}], units=units
    )
    assert "straight" not in pages_of(exported(tmp_path, ".pdf", instance, plan_of([0])))[0]
    straight = with_straight_lines(instance, 30, 1.3)
    pages = pages_of(exported(tmp_path, ".pdf", straight, plan_of(range(26))))
    assert len(pages) > 1
    for page in pages:
        assert page.startswith("Route 1 · Van Driver: Ada Monday 2027-01-04 Monday Planned on str")


@needs_poppler
def test_the_printed_codes_lead_through_every_stop_in_order(tmp_path):
    path = exported(tmp_path, ".pdf", town(*[{}] * 6), plan_of([5, 4, 3, 2, 1, 0]))
    subprocess.run(["pdftoppm", "-r", "150", "-gray", "-singlefile", path, tmp_path / "page"])
    with Image.open(tmp_path / "page.pgm") as page:
        codes = sorted(zxingcpp.read_barcodes(page), key=lambda code: code.position.top_left.y)
    links = [code.text.removeprefix("https://www.google.com/maps/dir/?api=1&") for code in codes]
    assert links == [
        "destination=43.00300,7.00300&waypoints=43.00600,7.00600%7C43.00500,7.00500%7C43.00400,7.00400",
        "destination=43.00000,7.00000&waypoints=43.00200,7.00200%7C43.00100,7.00100",
    ]


@both
def test_in_a_day_under_way_a_sheet_has_only_what_is_ahead(tmp_path, suffix):
    day, plan = advanced(*working_day(), News(now=8.5 * HOUR, marks={1: "failed"}))
    path = exported(tmp_path, suffix, day, plan)
    [page] = (page for page in pages_of(path) if "Route 1" in page)
    assert "As of 8:30. This sheet replaces the earlier one." in page
    assert re.search("Done: stops 1 to 2.*Failed: 2 Café.*Reload.*Club.*Loading list, trip 2", page)
    assert not re.search("Bakery|trip 1", page)
    assert "D · 3 · D" in page


def test_drivers_are_told_which_stops_are_new_and_which_are_gone(tmp_path):
    instance = town({}, {}, fleet=[{"name": "Van"}, {"name": "Lorry"}])
    news = News(now=7 * HOUR, out_of_service=frozenset({2}))
    day, _ = advanced(instance, plan_of([0], [1], types=[0, 1]), news)
    lorry = next(k for k, vehicle in enumerate(day.fleet) if vehicle.route == 2)
    van, lorry = pages_of(exported(tmp_path, ".pdf", day, plan_of([1, 0], types=[lorry])))
    assert re.search("Route 1 · Van.*Out of service.*No longer yours: a", van)
    assert re.search("Route 2 · Lorry.* 2 a .* New ", lorry)
    assert lorry.count("New") == 1


@both
def test_only_some_routes_sheets_are_written(tmp_path, suffix):
    instance, plan, path = town({}, {}, {}), plan_of([0], [1]), tmp_path / f"some{suffix}"
    write_plan(path, instance, plan, only=[2])
    assert [re.search(r"Route \d", page)[0] for page in pages_of(path)] == ["Route 2"]
    with pytest.raises(InputError, match="no sheet for route 7"):
        write_plan(path, instance, plan, only=[7])


def test_a_missing_font_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_font_files", list)
    instance = town({"name": "ร้านขนมปัง"}, {"name": "東京"})
    with pytest.warns(UserWarning, match="'ร้านขนมปัง', '東京'.*Noto Sans Thai, Noto Sans CJK"):
        routelab.write(tmp_path / "plan.pdf", instance, plan_of([0, 1]))


@needs_poppler
@pytest.mark.parametrize("name", ["किराना", "ร้านขนมปัง", "東京商店", "서울"])
def test_a_name_in_another_script_is_printed_and_can_be_found(tmp_path, name):
    instance, path = replace(town({"name": name}), sheet=SheetLayout(map=False)), tmp_path / "a.pdf"
    if warning := write_plan(path, instance, plan_of([0])):
        pytest.skip(warning)
    assert name in subprocess.run(["pdftotext", path, "-"], capture_output=True).stdout.decode()
