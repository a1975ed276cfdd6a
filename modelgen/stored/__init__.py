"""A device's parameter set: its file, and the figures of merit that follow from it."""
