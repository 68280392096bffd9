"""Where is an address, and which of its candidates is meant?

The map or server that addresses are looked up in, and the review of their matches, belong here.
"""
