"""The scenarios' panels. Each is a `Desk` in the module of its name, imported on first use."""
