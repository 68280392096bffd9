"""Icons, themes and help pages."""
