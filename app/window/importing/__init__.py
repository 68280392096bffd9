"""The dialogs that turn tables into an instance, and the library of instances.

The reading itself is in `instances.io`.
"""
