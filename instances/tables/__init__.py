"""A planner's own tables as an instance."""
