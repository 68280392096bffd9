"""The dialog that turns tables into an instance."""
