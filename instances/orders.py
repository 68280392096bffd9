"""How an order is measured when it is served in parts."""

from itertools import zip_longest

from routelab.instances.model import Stop


def order_size(stop: Stop) -> float:
    """Return the larger of delivery and pickup in the first load that the order has, or 0."""
    amounts = map(max, zip_longest(stop.delivery, stop.pickup, fillvalue=0.0))
    return next(filter(None, amounts), 0.0)
