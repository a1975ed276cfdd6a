"""The in-process simulator that the fit runs on: all bias points at once, with exact sensitivities."""
