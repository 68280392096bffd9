"""TSPLIB and VRPLIB instances, with the dialects of ORTEC and PyVRP.

Their route files are read one folder up.
"""
