"""Xyce, run as a program, with its plugins for Verilog-A."""
