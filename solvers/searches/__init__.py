"""Methods that improve a plan."""
