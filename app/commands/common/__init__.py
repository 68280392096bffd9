"""What the commands share: the grammar, options, output and signals.

No command is defined here.
"""
