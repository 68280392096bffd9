"""Follow a run step by step, and put each step into words."""
