"""`.routelab` files: an instance with its roads, the settings, the scenarios and the runs."""
