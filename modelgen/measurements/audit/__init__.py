"""Faults in the measurements, and what is missing from them."""
