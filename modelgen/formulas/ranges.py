"""Fit ranges that suit one kind of parameter in any model."""

SATURATION = (1e-36, 1e-5)
RESISTANCE = (0.01, 1e5)  # ngspice raises anything smaller to 0.01 ohm without a word
CAPACITANCE = (1e-18, 1e-8)
POTENTIAL = (0.4, 2.0)
GRADING = (0.03, 0.85)
ENERGY = (0.5, 2.2)
FRACTION = (0.0, 1.0)
