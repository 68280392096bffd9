"""Files that are no code: icons, style sheets, templates and examples.

The programs find them through this package.
"""
