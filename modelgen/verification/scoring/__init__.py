"""A subcircuit's errors against the measurements."""
