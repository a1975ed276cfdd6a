"""The optimizer's variables: each free parameter's distance from its prior, in units of the prior's spread."""

from collections.abc import Mapping, Sequence

import numpy as np

from modelgen.formulas.parameter import Parameter
from modelgen.physics import Floats


class Variables:
    def __init__(
        self, rows: Sequence[Parameter], prior: Mapping[str, float], tied: Mapping[str, str] | None = None
    ) -> None:
        self.rows = rows
        self.names = [row.name for row in rows]
        self.columns = {name: column for column, name in enumerate(self.names)}  # with the parameters that follow one
        self.columns |= {name: self.columns[leader] for name, leader in (tied or {}).items() if leader in self.names}
        self._logarithmic = np.array([row.logarithmic for row in rows], dtype=bool)
        self._spread = np.array([row.spread for row in rows])
        self._centre = self._stretch([prior[name] for name in self.names])
        self.lower, self.upper = (self._scale([row.fit[side] for row in rows]) for side in (0, 1))

    def _stretch(self, values: Sequence[float]) -> Floats:
        array = np.array(values, dtype=float)
        return np.log(array, out=array, where=self._logarithmic)

    def _scale(self, values: Sequence[float]) -> Floats:
        return (self._stretch(values) - self._centre) / self._spread

    def at(self, values: Mapping[str, float]) -> Floats:
        return self._scale([values[name] for name in self.names])

    def _array(self, z: Floats) -> Floats:
        array = self._centre + self._spread * z
        return np.exp(array, out=array, where=self._logarithmic)

    def values(self, z: Floats) -> dict[str, float]:
        array = self._array(z).tolist()
        return {name: array[column] for name, column in self.columns.items()}

    def slopes(self, z: Floats) -> Floats:
        """Return d(value)/dz."""
        return self._spread * np.where(self._logarithmic, self._array(z), 1.0)
