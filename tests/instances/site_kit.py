"""Two small days in a town of two streets, for the tests of sites."""

import routelab

DEPOT = "50.0,11.0"
HEADER = "Order no,Customer no,Name,Street,Town,Latitude,Longitude,Weight (kg),Chilled"
MONDAY = f"""{HEADER}
1,101,Baker,Main Street 1,Town,50.0,11.002,100,no
2,102,Butcher,Main Street 3,Town,50.0,11.006,200,yes
3,103,Cafe,Back Street 2,Town,50.002,11.008,50,no
"""
TUESDAY = f"""{HEADER}
4,101,Baker,Main Street 1,Town,50.0,11.002,120,yes
5,104,Hotel,Back Street 8,Town,50.002,11.002,80,no
"""
FLEET = """Vehicle,Driver,Payload (kg),Chilled,Shift start,Shift end,Cost per km,Cost per hour
Van,Ann,1000,no,6:00,15:00,0.35,28
Cool van,Bob,800,yes,7:30,16:00,0.4,28
"""


def write(folder, name, text):
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def town_map(folder):
    corners = [(50.0, 11.0), (50.0, 11.01), (50.002, 11.01), (50.002, 11.0)]
    nodes = (f'<node id="{k}" lat="{y}" lon="{x}"/>' for k, (y, x) in enumerate(corners, 1))
    ways = (
        f'<way id="{k}"><nd ref="{k}"/><nd ref="{k % 4 + 1}"/>'
        '<tag k="highway" v="residential"/></way>'
        for k in range(1, 5)
    )
    return write(folder, "town.osm", f'<osm version="0.6">{"".join([*nodes, *ways])}</osm>')


def monday(folder, text=MONDAY, fleet=FLEET, **options):
    options = {"depot": DEPOT, "fleet": write(folder, "fleet.csv", fleet), **options}
    return routelab.read(write(folder, "monday.csv", text), **options)


def saved_site(folder):
    routelab.write_site(path := folder / "town.site.toml", monday(folder, roads=town_map(folder)))
    return path
