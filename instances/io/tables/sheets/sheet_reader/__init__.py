"""The program that `workbooks` runs as a child process, to turn a workbook into text.

calamine gives the values. It does not give number formats, hidden rows and columns, or cells whose
formula failed, so a module for each file format reads those into a `Layout`.

The package imports nothing else of Routelab, and its own modules by relative names, so that the
child starts at once.
"""
