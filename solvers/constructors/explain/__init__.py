"""How constructors explain their steps to a listener.

Nothing here changes the plan that is built.
"""
