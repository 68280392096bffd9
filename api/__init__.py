"""Routelab: a workbench for vehicle routing."""
