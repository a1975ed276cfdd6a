"""What any sound model must do, whatever it was fitted to. `suite` runs them all."""
