"""The steps of each command, from input to written files."""
