"""VROOM's JSON requests as instances.

What an instance cannot hold exactly becomes an unmet rule.
"""
