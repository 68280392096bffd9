"""Which site is in use, and how is a day's list opened at it?

What goes back into the site's file, and the notice of straight lines, belong here too.
"""
