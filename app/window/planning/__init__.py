"""The planner's dialogs: vehicles, travel, and remedies for unserved stops.

Their answers become changes to the document.
"""
