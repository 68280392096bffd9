"""What is open: the instance, its runs, the shown plan and the undo history.

Features read and change it, and views only observe it.
"""
