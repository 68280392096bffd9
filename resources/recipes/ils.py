"""Iterated local search, as a recipe.

It kicks the best plan, descends, and keeps the result only if it is better.

1. Descend with five moves between routes and then four within them, until neither gains.
2. Make a few random moves, and descend as in 1.
3. Go back to the best plan unless the new one beats it. Repeat from 2.

After Carić, Galić, Fosin, Gold and Reinholz (2008), sections 2.2.3.2 and 2.3.2.
"""

from routelab.recipes import Search, parameter, recipe

BETWEEN = ("relocate", "exchange", "cross", "inverted_cross", "two_opt_star")
WITHIN = ("relocate_within", "exchange_within", "two_opt", "or_opt")


def local_search(search: Search) -> None:
    while search.descend(*BETWEEN) + search.descend(*WITHIN):
        pass


@recipe("recipe-ils", parameter("kick", 10, low=1, high=100, help="Random moves in a kick."))
def ils(search: Search) -> None:
    local_search(search)
    failures = 0
    for _ in search.iterations():
        best = search.current
        search.shake(search.params.kick)
        local_search(search)
        failures = 0 if search.accept(best) else failures + 1
        search.show(kicks_since_the_best=failures)
