"""What explains a method: stepping through it, overlays, lessons and the game.

The explanations themselves come from `solvers.explain`.
"""
