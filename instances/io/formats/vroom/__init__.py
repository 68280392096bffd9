"""VROOM's JSON: requests as instances, and plans as its replies.

What an instance cannot hold exactly becomes an unmet rule.
"""
