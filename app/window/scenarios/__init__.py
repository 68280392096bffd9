"""The scenarios' tabs in the window: each one's input, run and result.

Each has a `ScenarioController` in the module of its name, which is imported on first use.
"""
