"""The packed problem, the route state and the constraint arithmetic."""
