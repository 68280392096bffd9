"""Where is an address?

Reading addresses as people write them, and looking them up in a map or on a server, belong here.
"""
