"""Variable neighbourhood search, as a recipe.

It uses one move at a time, the simplest first, and shakes the plan only when all of them fail.

1. Descend with the first move.
2. If that gained, begin again with the first move, and else take the next.
3. When the last fails, go back to the best plan unless this one beats it. Shake, and repeat.

After Carić, Galić, Fosin, Gold and Reinholz (2008), section 2.2.3.3.
"""

from routelab.recipes import Search, parameter, recipe

MOVES = ["relocate_within", "exchange_within", "two_opt", "or_opt"]
MOVES += ["relocate", "exchange", "two_opt_star", "cross", "inverted_cross"]


@recipe("recipe-vns", parameter("shake", 10, low=1, high=100, help="Random moves in a shake."))
def vns(search: Search) -> None:
    for iteration in search.iterations():
        best, at = search.current, 0
        if iteration:
            search.shake(search.params.shake)
        while at < len(MOVES):
            search.show(neighbourhood=MOVES[at])
            at = 0 if search.descend(MOVES[at]) else at + 1
        search.accept(best)
