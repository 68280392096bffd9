"""The scenarios' own columns, from a file to a checked case."""

from functools import partial

from fuzz_kit import Target

from routelab.instances.errors import blaming
from routelab.instances.io import loading
from routelab.solvers import scenarios

RELIEF = [
    """\
appears,node,level,pickup_commodity,pickup_pallets,delivery_commodity,delivery_pallets,deadline
0,1,B,1,10,2,8,204
15,2,C,2,7,1,5,202
""",
    """\
id,x,y,appears,deadline,level,delivery water,pickup water,service
depot,0,0,0,500,,,,
a,3,4,0,100,A,5,1,2
b,9,1,20,200,C,300,0,2
""",
]
COURIER = [
    """\
id,lat,lon,pickup time,flight,service
depot,22.30,114.17,,,
a,22.31,114.17,14:30,16:00,2
b,22.30,114.18,15:10,2024-03-01 17:00,3
""",
    """\
id,x,y,opens,closes,flight
depot,0,0,0,300,
a,3,4,10,40,200
b,9,1,60,60,
""",
]
TWO_PERIOD = ["id,x,y,demand,peak\ndepot,0,0,,\na,3,4,1,no\nb,9,1,2,yes\nc,2,7,1,\n"]
_WORDS = ["23:59", "0001-01-01 1:00", "9999-12-31 9:00", "yes", "A", "depot", "season", "node"]


def _case(name, path):
    scenario = scenarios.find(name)
    given = scenario.read(path, loading.Additions())
    with blaming(path):
        return scenario.case(given, scenario.params(), 1)


TARGETS = [
    Target(name, seeds.copy, partial(_case, name), file="a.csv", words=_WORDS, examples=20)
    for name, seeds in {"relief": RELIEF, "courier": COURIER, "two-period": TWO_PERIOD}.items()
]
