"""Whether the engine and the simulators agree on one model."""
