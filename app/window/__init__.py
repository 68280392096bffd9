"""The desktop window: its document, its features, and the shell that joins them.

A feature gets the document and the services that it uses, and hands its actions to the shell.
"""
