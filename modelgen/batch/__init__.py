"""Build many dies or devices, and tabulate how they differ."""
