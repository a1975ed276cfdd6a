"""Remove pads and leads from raw S-parameters."""
