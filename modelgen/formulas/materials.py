"""What is assumed of a material system wherever the measurements are silent."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    name: str
    title: str
    band_gap: float  # eV; of the base, extrapolated to 0 K, as Is ~ T^3 exp(-band_gap / kT) sees it
    hole_barrier: float  # eV; what the ideal base current sees on top of that
    collector_gap: float  # eV
    emitter_potential: float  # V
    collector_potential: float  # V
    conductivity: float  # W/(m K), of the substrate at 300 K
    conductivity_exponent: float  # conductivity falls as T to this power
    thermal_time: float  # s; Rth * Cth of a small transistor
    base_exponent: float  # base resistance grows as T to this power
    collector_exponent: float
    substrate_junction: bool


MATERIALS = {
    material.name: material
    for material in (
        Material("si", "silicon", 1.15, -0.05, 1.17, 0.9, 0.72, 148, 1.3, 5e-7, 0.8, 0.5, True),
        Material("sige", "SiGe", 1.05, 0.12, 1.15, 0.9, 0.75, 148, 1.0, 2e-7, 0.5, 0.3, True),
        Material("gaas", "GaAs", 1.52, -0.04, 1.52, 1.4, 1.2, 46, 1.25, 1e-6, 0.5, 0.2, False),
        Material("inp", "InP", 0.87, 0.0, 0.95, 0.95, 0.85, 68, 1.2, 5e-7, 0.3, 0.2, False),
    )
}
