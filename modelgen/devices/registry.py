"""The models that modelgen can extract, by name."""

from modelgen.devices import hbt, macro, vbic
from modelgen.devices.parameter import Model

MODELS: dict[str, Model] = {model.name: model for model in (macro.MODEL, vbic.MODEL, hbt.MODEL)}
