"""Looking at runs: the slider, branches, races, comparisons and animations."""
