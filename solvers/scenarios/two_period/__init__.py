"""Two periods: peak-season routes that resemble the normal ones.

`fast` and `chapter` are its two solvers, and `judging` evaluates their plans.
"""

from routelab.solvers.jit import MAIN
from routelab.solvers.scenarios.scenario import Job, Scenario
from routelab.solvers.scenarios.two_period import chapter, fast
from routelab.solvers.scenarios.two_period.case import Periods, prepare
from routelab.solvers.scenarios.two_period.evolution import GROUP
from routelab.solvers.scenarios.two_period.outcome import Fronts
from routelab.solvers.scenarios.two_period.params import TwoPeriodParams

_ABOUT = """
The peak season has every stop of the normal season, and more. Drivers like to keep the routes that
they know, and that has a price. A run first finds the best normal plan for each number of vehicles.
It then finds the peak plans that no other beats in all of these:

- **Vehicles**, the fewer the better.
- **Longest route**, by duration: driving, service and waiting.
- **Similarity**: the share of a normal plan's legs that are still driven, in the same direction.
  The normal plan that gives the largest share counts, and is called the closest.

### Choosing the peak-only stops

Give a number of *Normal stops*, name a *Peak-only column* of your table, or press *Lasso* and draw
round stops on the map. The lasso turns the stops inside it peak-only, or back to normal if they all
are peak-only already. With no choice, a column named peak, period or season decides, and without
one the last 30 % of the list are peak-only.

### Reading the result

Each point of the plot is a peak plan, and each line joins those with the same number of vehicles.
Up and to the left is better. Click a point, or a row of the table, to see that plan over its
closest normal plan: kept legs are thick, new legs thin, and dropped legs dashed. The panel says
what the similarity costs, and how many normal stops keep their driver when each driver is given the
peak route that suits best.

### Methods

- **fast** is ruin and recreate, priced by the longest route and by the legs kept. It keeps every
  rule, works on asymmetric travel, and ends early when it has long found nothing new.
- **independent** runs NSGA-II on each period from random plans, for vehicles and longest route,
  with edge exchange crossover, order mutation and split mutation.
- **two-fold** starts the peak from the normal plans, with the new stops inserted at random.
- **two-fold-3** adds similarity as a third objective.
- **memetic** also swaps the legs of the closest normal plan into every non-dominated plan, in each
  generation.

The last four are the chapter's. They ignore capacities, windows, skills and the size of the fleet,
and the panel shows any rule that their plans break.

Departures: the chapter's operators never change the number of vehicles, so the first population
covers every fleet size, or a spread of them where there are more sizes than plans.
"""


def _solve(case: Periods, job: Job[TwoPeriodParams, Fronts]) -> Fronts:
    return (fast.solve if job.params.method == "fast" else chapter.solve)(case, job)


SCENARIO = Scenario(
    name="two-period",
    title="Two periods",
    summary="Peak-season routes that resemble the normal ones, and what that costs.",
    paper="Murata and Itai (2008), in Carić and Gold, Vehicle Routing Problem",
    about=_ABOUT,
    params=TwoPeriodParams,
    seconds=10.0,
    prepare=prepare,
    solve=_solve,
    plans=Fronts.plans,
    seconds_help="The most time for both periods. A small case ends sooner.",
    kernels=(MAIN, GROUP),
)
