"""Looking at runs: the slider, branches, races, comparisons and animations.

Starting and stopping the window's own run is in `running`.
"""
