"""The published methods that read parameters straight from the curves, a package for each."""
