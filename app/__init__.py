"""The main window, its worker and the command line."""
