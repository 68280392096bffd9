"""Legs along real streets."""
