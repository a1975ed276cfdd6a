"""What is assumed of a material system wherever the measurements are silent."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    name: str
    title: str
    band_gap: float  # eV; of the base, extrapolated to 0 K, as Is ~ T^3 exp(-band_gap / kT) sees it
    saturation_density: float  # A/m^2; Is per emitter area at 300 K, for that band gap
    hole_barrier: float  # eV; the ideal base current's activation energy near 300 K, less that of Is
    collector_gap: float  # eV
    emitter_potential: float  # V
    collector_potential: float  # V
    conductivity: float  # W/(m K), of the substrate at 300 K
    conductivity_exponent: float  # conductivity falls as T to this power
    thermal_time: float  # s; Rth * Cth of a small transistor
    base_exponent: float  # base resistance grows as T to this power
    collector_exponent: float
    emitter_exponent: float
    transit_exponent: float
    substrate_junction: bool
    base_recombination: bool = False  # the neutral base, and not the emitter, takes most of the base current
    gap_range: tuple[float, float] | None = None  # eV; for an alloy, whose band gap each process chooses
    gain_exponent: float = 0.0  # this power of T stands for a part of `hole_barrier`
    recombination_barrier: float = 0.0  # eV; the same as `hole_barrier`, for the non-ideal base current


# SiGe's band gap, barriers and exponents were set with IHP's published curves of npn13G2, -40 to 125 C, in view.
# fmt: off
MATERIALS = {material.name: material for material in (
    Material(
        "si", "silicon", band_gap=1.15, saturation_density=1e-6, hole_barrier=-0.05, collector_gap=1.17,
        emitter_potential=0.9, collector_potential=0.72, conductivity=148, conductivity_exponent=1.3, thermal_time=5e-7,
        base_exponent=0.8, collector_exponent=0.5, emitter_exponent=0.0, transit_exponent=0.7, substrate_junction=True,
    ),
    Material(
        "sige", "SiGe", band_gap=0.99, saturation_density=7e-5, hole_barrier=0.075, collector_gap=1.15,
        emitter_potential=0.9, collector_potential=0.75, conductivity=148, conductivity_exponent=1.0, thermal_time=2e-7,
        base_exponent=0.8, collector_exponent=0.3, emitter_exponent=-0.3, transit_exponent=0.9, substrate_junction=True,
        gap_range=(0.95, 1.13), gain_exponent=2.9, recombination_barrier=-0.03,
    ),
    Material(
        "gaas", "GaAs", band_gap=1.52, saturation_density=1e-14, hole_barrier=0.04, collector_gap=1.52,
        emitter_potential=1.4, collector_potential=1.2, conductivity=46, conductivity_exponent=1.25, thermal_time=1e-6,
        base_exponent=0.5, collector_exponent=0.2, emitter_exponent=0.0, transit_exponent=0.5, substrate_junction=False,
        base_recombination=True,
    ),
    Material(
        "inp", "InP", band_gap=0.87, saturation_density=5e-4, hole_barrier=0.03, collector_gap=0.95,
        emitter_potential=0.95, collector_potential=0.85, conductivity=68, conductivity_exponent=1.2, thermal_time=5e-7,
        base_exponent=0.3, collector_exponent=0.2, emitter_exponent=0.0, transit_exponent=0.5, substrate_junction=False,
        base_recombination=True,
    ),
)}
# fmt: on
