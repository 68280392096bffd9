"""What a problem and a plan are, and every way in and out. No Qt, no numba."""
