"""What an experiment's runs show: tables, tests, advice, plots and the report.

All of it is computed from the stored results, and makes no run.
"""
