"""Charts as plain values, which the page's own script draws."""
