"""Measurement files, read into audited sweeps."""
