"""Each scored quantity, once: its points, its residual for the fit, its score, its default limit and its label."""
