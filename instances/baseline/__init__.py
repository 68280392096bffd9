"""Today's routes, as a stop list states them, and what another plan saves against them.

Whatever turns `Stop.today` into a plan or compares with that plan belongs here.
"""
