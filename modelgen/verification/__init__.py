"""Simulate emitted files, and judge them against measurements and against what any sound model must do."""
