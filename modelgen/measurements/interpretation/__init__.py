"""From a file's columns to biases, temperatures, curves and their kinds."""
