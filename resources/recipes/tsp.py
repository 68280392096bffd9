"""Nearest neighbour, then relocation.

The shortest of scripts, made for a travelling salesman. With several vehicles, it improves each
route by itself.

1. Build the plan by always driving to the nearest stop.
2. Move the stop that gains most to another place in its route.
3. Repeat 2 until no move gains.

After Carić, Galić, Fosin, Gold and Reinholz (2008), section 2.3.1.
"""

from routelab.recipes import Search, recipe


@recipe("recipe-tsp", constructor="nearest-neighbour")
def tsp(search: Search) -> None:
    for _ in search.iterations():
        if not search.descend("relocate_within", most=1, improvement="best", neighbours=0):
            return
