"""A stop list and a fleet whose columns mean something only by the roles that the user gives them.

Both orders fit on the cheap van, but order a needs the dear one, which costs 1,000 more.
"""

STOPS = "id,x,y,kg,K7\ndepot,0,0,0,\na,300,0,5,cold\nb,0,400,5,\n"
FLEET = "name,count,capacity,fixed cost,Z9\nplain,1,20,0,\ncooled,1,20,1000,cold\n"
COLUMNS = {"delivery": "kg", "skills": "K7", "fleet.skills": "Z9"}
COST = 1000 + 300 + 500 + 400


def write(folder):
    """Return the stop list, and the options of `routelab.read` for it."""
    (stops := folder / "orders.csv").write_text(STOPS)
    (fleet := folder / "vans.csv").write_text(FLEET)
    return stops, {"fleet": fleet, "depot": "depot", "columns": COLUMNS}
