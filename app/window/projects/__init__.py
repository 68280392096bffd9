"""Projects in the window: saving, opening, unsaved work and its recovery."""
