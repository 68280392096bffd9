"""Simulated annealing, as a recipe.

It walks from one local optimum to the next, and accepts a worse one less often as it cools.

1. Make a few random moves, and descend with nine moves.
2. Keep the result if it is better, or else with the chance exp(-excess / temperature).
3. Cool, and repeat from 1.

After Carić, Galić, Fosin, Gold and Reinholz (2008), section 2.2.3.1.
"""

from routelab.recipes import Search, parameter, recipe

BETWEEN = ("relocate", "exchange", "cross", "inverted_cross", "two_opt_star")
WITHIN = ("relocate_within", "exchange_within", "two_opt", "or_opt")


@recipe(
    "recipe-sa",
    parameter("kick", 10, low=1, high=100, help="Random moves in a kick."),
    parameter("hot", 0.02, low=1e-5, high=1, help="The first temperature, as a share of the cost."),
    parameter("cold", 0.001, low=1e-5, high=1, help="The last temperature."),
)
def annealing(search: Search) -> None:
    for _ in search.iterations():
        params, before = search.params, search.current
        temperature = params.hot * (params.cold / params.hot) ** search.progress
        search.shake(params.kick)
        search.descend(*BETWEEN, *WITHIN)
        search.accept(before, temperature=temperature)
        search.show(temperature=temperature)
