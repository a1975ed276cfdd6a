"""ngspice through PySpice, with the work-arounds that its releases need."""
