"""The twelve steps of Olavsbråten, "A Practical Method of Parameter Extraction for the VBIC Model"."""
