"""What a problem and a plan are, how a plan is judged, and every way in and out.

Nothing here knows Qt or numba, or how a plan is computed.
"""
