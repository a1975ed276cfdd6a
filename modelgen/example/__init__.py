"""The bundled example: a published GaAs HBT, and measurements simulated from it."""
