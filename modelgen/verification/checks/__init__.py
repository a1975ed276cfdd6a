"""What any sound model must do, whatever it was fitted to. `modelgen.verification.quality` runs them all."""
