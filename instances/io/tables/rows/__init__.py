"""From one table's rows to stops, depots and vehicle types.

Faults, questions and notes are gathered on the way.
"""
