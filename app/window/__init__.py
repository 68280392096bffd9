"""The desktop window: its document, its threads, its actions and its dialogs."""
