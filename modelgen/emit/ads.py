"""The dialect of Keysight ADS, for hpeesofsim and the NetlistInclude component."""

from modelgen.emit.targets import Target
from modelgen.formulas.netlist import Dialect

TARGET = Target(Dialect.ADS, "ADS", ".net", ".net", modules_apart=True, has_sections=False)
