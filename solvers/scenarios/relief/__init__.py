"""Relief logistics: requests and road news come in while the vehicles are under way.

`simulation` drives them and calls the planners, and `replay` checks its log.
"""

from routelab.solvers.scenarios.relief import sources
from routelab.solvers.scenarios.relief.params import ReliefParams
from routelab.solvers.scenarios.relief.planning.paper import GROUP
from routelab.solvers.scenarios.relief.preparing import prepare
from routelab.solvers.scenarios.relief.simulation import simulate
from routelab.solvers.scenarios.scenario import Scenario

_ABOUT = """\
Sites ask for goods and hand over others, which the same vehicle can deliver further on. With each
new request, incident or recovery, all that is still open is planned again, for the least travel
time plus penalties. What a vehicle has served or is heading to stays as it is.

### Playing

- **Run** plays, **Pause** holds, and the slider goes to any time that has been simulated.
- Choose **Request**, **Slow**, **Close** or **Reopen** and click on the map. The news comes in at
  the time shown. The past stays, and the rest is planned anew. **Forget** drops all your news.
- **Compare** runs the same operation with and without road news. **Fleet sizes** plots late sites
  against the number of vehicles.

### Rules

- A vehicle leaves the depot with equal amounts of each commodity. It goes back to refill when its
  stock or its room will not do, and otherwise waits at its last stop.
- A request that is too large for a vehicle fresh from the depot is served in parts.
- Each visit pays its level's penalty for each unit of time after the deadline.
- The travel-time steps are known ahead. They change a vehicle's speed while it drives, so leaving
  later never means arriving earlier.
- A slowed area lengthens a leg by the share of it that lies inside: along its streets if **Travel**
  has given roads, and else along the straight line. No vehicle sets out into or across a closed
  area; one that is under way or inside is let through. The planner does not know when an incident
  will end.

### Planners

`paper` inserts all open requests anew, the cheapest first, and then moves chains of up to three
(Or-opt) until none gains. `rebuild` starts from the plan in force, removes and reinserts strings
of visits under annealing, and keeps a safety margin before deadlines. Both have the same time.

### Your own requests

Open a stop list with coordinates and a depot. `appears`, `deadline` and `level` (A, B or C) are
optional. Give each commodity two columns, such as `delivery water` and `pickup water`, or name it
in `delivery_commodity` and `pickup_commodity` beside `delivery_pallets` and `pickup_pallets`.
Columns such as `kg` and `pallets` are two measures of one order, and only one of them counts.

The example has the chapter's 100 requests. Its places are those of Solomon's R103 if you open that
file or the library has it, and are generated otherwise. The chapter gives no steps, incidents or
penalties: those below are ours.
"""

SCENARIO = Scenario(
    name="relief",
    title="Relief",
    summary="Replans deliveries and pickups as requests and road news come in.",
    paper="Carić and Gold (eds), Vehicle Routing Problem, 2008, chapter 5",
    about=_ABOUT,
    params=ReliefParams,
    seconds=8.0,
    seconds_help="The time for the whole simulation, shared among its replannings.",
    prepare=prepare,
    solve=simulate,
    read=sources.read,
    reads_alone=sources.reads_alone,
    kernels=(GROUP,),
)
