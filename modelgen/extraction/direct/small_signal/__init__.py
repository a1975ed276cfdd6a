"""The equivalent circuit at each bias, in closed form. One module per method."""
