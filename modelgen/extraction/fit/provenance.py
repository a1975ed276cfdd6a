"""Say of each parameter where its value came from and how well it is known."""

from collections.abc import Collection

import numpy as np

from modelgen.extraction.fit.joint_fit import JointFit
from modelgen.extraction.fit.optimizer import Optimum
from modelgen.extraction.fit.variables import Variables
from modelgen.formulas.geometry import Sizing, share_table
from modelgen.formulas.parameter import Needs, Parameter
from modelgen.formulas.ranges import SATURATION
from modelgen.formulas.values import Correlation, Origin, Value

UNDETERMINED = 0.75  # share of the prior's spread that is left when the data has taught little
UNMOVED = 1.0  # prior spreads
STRONG = 0.95  # a correlation beyond it leaves either parameter three times as uncertain as it would be alone
MOST_CORRELATIONS = 8
DIGITS = 7  # stored and emitted; hides the last bits, which differ between processors


def describe(
    fit: JointFit,
    variables: Variables,
    optimum: Optimum,
    sizing: Sizing | None,
    measured: Collection[str],
    fixed: Collection[str],
    needs: Collection[Needs],
) -> dict[str, Value]:
    deviation = np.sqrt(np.diag(optimum.covariance))
    uncertainty = deviation * variables.slopes(optimum.z)
    bounded = (optimum.z <= variables.lower + 1e-9) | (optimum.z >= variables.upper - 1e-9)
    index = {name: k for k, name in enumerate(variables.names)}
    off = {name: effect for effect in fit.switched_off for name in (effect.switch, *effect.shape)}

    def entry(row: Parameter) -> Value:
        name, value = row.name, float(f"{fit.values[row.name]:.{DIGITS}g}")
        if name in fixed:
            return Value(value, Origin.FIXED)
        if name in index:
            k = index[name]
            spread = float(f"{uncertainty[k]:.2g}")
            if deviation[k] < UNDETERMINED:
                by_heating = row.needs is Needs.WARMING and Needs.TEMPERATURE not in needs
                note = "from self-heating at one ambient temperature" if by_heating else ""
                return Value(value, Origin.FITTED, spread, bool(bounded[k]), note)
            if abs(optimum.z[k]) > UNMOVED:
                return Value(value, Origin.FITTED, spread, bool(bounded[k]), "undetermined: it trades against others")
            origin = Origin.DIRECT if name in measured and row.unit != "eV" else Origin.ASSUMED
            return Value(value, origin, spread, bool(bounded[k]), "undetermined by the joint fit: held near its prior")
        if name in fit.tied:
            return Value(value, Origin.ASSUMED, note=f"equal to {fit.tied[name]}; needs a reverse Gummel plot")
        if name in off:
            return Value(value, Origin.ASSUMED, note=f"off: the data does not show {off[name].title}")
        if name in measured and row.needs is not Needs.PULSE:
            return Value(value, Origin.DIRECT)
        if row.group == "Geometry":
            return Value(value, Origin.ASSUMED, note=f"physical law; needs structures that differ in {name[-2:]}")
        return Value(value, Origin.ASSUMED, note="not in use" if row.needs in needs else f"needs {row.needs}")

    return {row.name: entry(row) for row in (*fit.model.table, *share_table(fit.model, sizing))}


def strong_correlations(variables: Variables, optimum: Optimum) -> tuple[Correlation, ...]:
    """Return the pairs that the data determines only together, the closest first."""
    covariance = optimum.covariance
    deviation = np.sqrt(np.diag(covariance))
    matrix = np.triu(covariance / np.outer(deviation, deviation), 1)
    pairs = [
        Correlation(variables.names[first], variables.names[second], round(float(matrix[first, second]), 3))
        for first, second in np.argwhere(np.abs(matrix) > STRONG)
        if not _one_diode(variables.rows[first], variables.rows[second])
    ]
    return tuple(sorted(pairs, key=lambda pair: -abs(pair.coefficient))[:MOST_CORRELATIONS])


def _one_diode(first: Parameter, second: Parameter) -> bool:
    """A saturation current is an extrapolation to zero volts, so it always follows its ideality: that is no news."""
    return any(
        a.unit == "A" and a.fit[1] == SATURATION[1] and not b.unit for a, b in ((first, second), (second, first))
    )
