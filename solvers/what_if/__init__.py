"""What would the day be like with other vehicles, shifts or loads?

A question is a change of the instance, and a study searches it beside the instance as it is.
"""
