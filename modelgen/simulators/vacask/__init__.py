"""OpenVAF and VACASK, for Verilog-A modules."""
