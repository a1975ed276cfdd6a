"""The linear elements around the transistor, which all three models share."""

from modelgen.formulas.equations import Lead, Noise, branch
from modelgen.formulas.expressions import parse
from modelgen.formulas.parameter import BULK, ISLAND, MESA, Effect, Needs, group
from modelgen.formulas.parameter import Parameter as P

TABLE = group(
    "Parasitics",
    P("lb", 0, "H", "Base lead inductance", (1e-14, 5e-9), 1.5, Needs.S, BULK),
    P("lc", 0, "H", "Collector lead inductance", (1e-14, 5e-9), 1.5, Needs.S, BULK),
    P("le0", 0, "H", "Emitter lead inductance", (1e-14, 5e-9), 1.5, Needs.S, BULK),
    P("cbeo", 0, "F", "Base-emitter overlap capacitance", (1e-18, 1e-9), 1.0, Needs.CAPACITANCE, MESA),
    P("cbco", 0, "F", "Base-collector overlap capacitance", (1e-18, 1e-9), 1.0, Needs.CAPACITANCE, MESA),
    P("cceo", 0, "F", "Collector-emitter overlap capacitance", (1e-18, 1e-9), 1.5, Needs.S, ISLAND),
    P("rsub", 1, "ohm", "Substrate resistance", (0.1, 1e5), 1.5, Needs.SUBSTRATE, BULK),
    P("csub", 0, "F", "Substrate capacitance, across rsub", (1e-18, 1e-9), 1.5, Needs.SUBSTRATE, ISLAND),
)
NAMES = tuple(row.name for row in TABLE)
PROBE = "rprobe"  # in a model that has it: emitter resistance that calibration has removed from S, but not from DC
EFFECTS = (
    Effect("base inductance", "lb"),
    Effect("collector inductance", "lc"),
    Effect("emitter inductance", "le0"),
    Effect("base-emitter overlap", "cbeo"),
    Effect("base-collector overlap", "cbco"),
    Effect("collector-emitter overlap", "cceo"),
    Effect("substrate capacitance", "csub"),
)
PROBES = {"vbe": ("b", "e"), "vbc": ("b", "c"), "vce": ("c", "e"), "vsub": ("s", "si")}
BRANCHES = (
    branch("b", "e", charge="cbeo * vbe"),
    branch("b", "c", charge="cbco * vbc"),
    branch("c", "e", charge="cceo * vce"),
    branch("s", "si", "vsub / rsub", "csub * vsub"),
)


def leads(base: str, collector: str, emitter: str) -> tuple[Lead, ...]:
    """Return the three leads, with these formulas for their resistances."""
    return (
        Lead("b", "bx", parse(base), "lb"),
        Lead("c", "cx", parse(collector), "lc"),
        Lead("e", "ei", parse(emitter), "le0"),
    )


def noise(base: str, collector: str, emitter: str, temperature: str) -> tuple[Noise, ...]:
    """Return the thermal noise of those leads at `temperature`, and of the substrate at the ambient one."""
    sources = [
        Noise(f"{name} thermal", lead.pin, lead.inner, parse(f"4 * kb * {temperature} / {resistance}"))
        for name, resistance, lead in zip(
            ("rbx", "rcx", "re"), (base, collector, emitter), leads(base, collector, emitter), strict=True
        )
    ]
    return (*sources, Noise("rsub thermal", "s", "si", parse("4 * kb * tamb / rsub")))
