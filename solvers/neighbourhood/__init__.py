"""The moves of the classic searches, written once. `explorer` is the way in."""
