"""The main window, with its menus, toolbar and panes.

It puts the features together, and none of them imports it.
"""
