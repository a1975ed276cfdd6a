"""Verified HBT models from measurements."""
