"""Everything that computes a plan. No Qt."""
