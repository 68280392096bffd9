"""The planners that give each vehicle its calls after a piece of news.

The simulation one folder up calls them.
"""
