"""Make older releases of ngspice simulate a VBIC card as it is written.

Every value is read from the loaded circuit, so this serves any library as it now stands on disk.

Up to 40  The thermal voltage stays at `tnom`: the card is re-referenced to the transistor's temperature.
          `cbeo` and `cbco` are missing from AC: they become plain capacitors.
Up to 42  AC of a self-heated transistor is off: it runs unheated, on the card re-referenced to the temperature
          that the operating point reached. `td` is ignored, and nothing can be done about that.
In 39     A transient forgets the temperature rise at its first step: a short one is held like AC.
          No operating point with a temperature rise over 100 K converges, because the limiter on the thermal node
          measures each step from zero. Such a point is solved on a card re-referenced one of `LIFTS` higher,
          with the heat that this rise takes drawn from the node.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from modelgen.physics import ZERO_CELSIUS
from modelgen.simulators.jobs import Job
from modelgen.simulators.ngspice import session as ngspice
from modelgen.simulators.ngspice.card_temperature import NEEDED, rereferenced

AMBIENT_FIXED_IN = 41
HEATED_AC_FIXED_IN = 43
RISE_CEILING = 100.0
LIFTS = (95.0, 190.0)
STEADYING = 1 / 80  # per kelvin of lift, over Rth: a slope with no current, against the reversed one of the power
CARD_VALUES = (*NEEDED, "dtemp", "rth", "td", "cbeo", "cbco")
NO_CURRENT = ".bsteady"  # the source on the thermal node of modelgen's cards, which only has a slope
# An analysis that is refused only after the cards' defaults and the temperatures have been filled in.
SET_UP = Job("dc vnone 0 1 1", ())


@dataclass(frozen=True)
class Transistor:
    """One VBIC instance of a flattened circuit."""

    name: str
    nodes: tuple[str, ...]  # c b e [s [dt]]
    model: str
    card: Mapping[str, float]
    temperature: float  # K, before self-heating
    size: float  # area times multiplier
    alone: bool  # nothing else draws direct current from the thermal node

    @property
    def thermal_node(self) -> str | None:
        heats = len(self.nodes) == 5 and self.nodes[4] != "0" and self.card["rth"] > 0
        return self.nodes[4] if heats else None


def find_transistors(
    netlist: str, elements: Sequence[Sequence[str]], known: Sequence[Transistor] = ()
) -> list[Transistor]:
    """Read every VBIC instance of `netlist`, whose flattened lines are `elements`.

    `known` are those of the same subcircuit in another netlist, with the same parameters and ambient.
    """
    models = {words[1] for words in elements if words[0] == ".model"}
    candidates = []
    for name, *words in elements:
        if name.startswith("q") and (at := next((k for k in range(3, len(words)) if words[k] in models), None)):
            candidates.append((name, tuple(words[:at]), words[at]))
    if known:
        twins = {_inner_name(transistor.name): transistor for transistor in known}
        return [
            replace(twins[_inner_name(name)], name=name, nodes=nodes, model=model)
            for name, nodes, model in candidates
            if _inner_name(name) in twins
        ]
    if not candidates:
        return []
    resistors = [words[0] for words in elements if words[0].startswith("r")]
    jobs = [Job("echo", (f"@{name}[resistance]",)) for name in resistors]
    jobs += [
        Job("echo", (*(f"@{model}[{key}]" for key in CARD_VALUES), *(f"@{name}[{k}]" for k in ("temp", "area", "m"))))
        for name, _, model in candidates
    ]
    results = ngspice.run(netlist, [SET_UP, *jobs])[1:]
    leaks = {name for name, r in zip(resistors, results, strict=False) if r.ok and r[f"@{name}[resistance]"][0] >= 1e8}
    leaks |= {words[0] for words in elements if words[0].endswith(NO_CURRENT)}
    transistors = []
    for (name, nodes, model), result in zip(candidates, results[len(resistors) :], strict=True):
        if result.ok:  # other bipolar models lack these parameters
            *values, celsius, area, multiplier = (float(vector[0]) for vector in result.vectors.values())
            card = dict(zip(CARD_VALUES, values, strict=True))
            temperature = celsius + ZERO_CELSIUS + card["dtemp"]
            attached = {words[0] for words in elements if nodes[-1] in words[1:6] and words[0][0] not in "c."}
            alone = attached <= {name, *leaks}
            transistors.append(Transistor(name, nodes, model, card, temperature, area * multiplier, alone))
    return transistors


def _inner_name(name: str) -> str:
    """Drop the letter and the top instance that flattening puts first: q.xd0.x1.q1 gives x1.q1."""
    return name.split(".", 2)[-1]


class Workarounds:
    """The lines and commands that correct the VBIC transistors of one netlist on one release."""

    def __init__(self, transistors: Sequence[Transistor], release: int) -> None:
        self.transistors, self.release = transistors, release
        self._users: dict[str, list[Transistor]] = defaultdict(list)
        for transistor in transistors:
            self._users[transistor.model].append(transistor)
        self._temperatures = {model: fmean(t.temperature for t in users) for model, users in self._users.items()}
        self._cards = {
            model: rereferenced(users[0].card, self._temperatures[model]) for model, users in self._users.items()
        }
        self._moving: dict[str, list[str]] = {}
        self.thermal_vectors = tuple(dict.fromkeys(f"v({t.thermal_node})" for t in transistors if t.thermal_node))
        heated = [t for t in transistors if t.thermal_node]
        self.can_lift = release < HEATED_AC_FIXED_IN and bool(heated) and all(t.alone for t in heated)

    def lines(self) -> list[str]:
        """Elements to add to the netlist."""
        lines = ["vlift lift 0 0"] * self.can_lift
        for index, transistor in enumerate(self.transistors):
            collector, base, emitter = transistor.nodes[:3]
            if transistor.thermal_node:  # else it floats once heating is off
                lines.append(f"rvbic{index} {transistor.thermal_node} 0 1e15")
                lines.append(f"ivbic{index} {transistor.thermal_node} 0 0")
            if self.can_lift and transistor.thermal_node:
                rise, siemens = f"v({transistor.thermal_node})", transistor.size / transistor.card["rth"]
                slope = f"v(lift)*{STEADYING * siemens!r}*({rise}-floor({rise}*1e12)/1e12)"
                lines.append(f"bvbic{index} {transistor.thermal_node} 0 I={slope}")
            for name, node in (("cbeo", emitter), ("cbco", collector)):
                if self.release < AMBIENT_FIXED_IN and transistor.card[name] > 0:
                    lines.append(f"{name}_outside{index} {base} {node} {transistor.card[name] * transistor.size!r}")
        return lines

    def at_ambient(self) -> tuple[str, ...]:
        """Commands to run once, before any analysis."""
        if self.release >= AMBIENT_FIXED_IN:
            return ()
        commands: list[str] = []
        for model, card in self._cards.items():
            wanted = card | {"cbeo": 0.0, "cbco": 0.0}
            commands += [f"altermod {model} {k}={wanted[k]!r}" for k in _changed(self._users[model][0].card, wanted)]
        return tuple(commands)

    def lifted(self, lift: float) -> tuple[str, ...]:
        """Commands after which every thermal node reads `lift` kelvin less than the temperature rise."""
        commands = [f"alter vlift dc={lift!r}"]
        for index, transistor in enumerate(self.transistors):
            if transistor.thermal_node:
                commands.append(f"alter ivbic{index} dc={lift * transistor.size / transistor.card['rth']!r}")
                commands += self._raised(transistor.model, lift)
        return tuple(commands)

    def held_at(self, rises: Mapping[str, float]) -> tuple[str, ...]:
        """Commands that switch heating off and hold each transistor at its rise, given by `thermal_vectors`."""
        commands = []
        for model, users in self._users.items():
            if heated := [rises[f"v({t.thermal_node})"] for t in users if t.thermal_node]:
                commands += [*self._raised(model, fmean(heated)), f"altermod {model} rth=0"]
        return tuple(commands)

    def _raised(self, model: str, rise: float) -> list[str]:
        card, loaded = self._cards[model], self._users[model][0].card
        hot = rereferenced(card, self._temperatures[model] + rise) | {"dtemp": card["dtemp"] + rise}
        # Whatever moves with temperature is written each time, or an earlier bias would leave its value.
        if model not in self._moving:
            self._moving[model] = _changed(loaded, rereferenced(card, self._temperatures[model] + 50))
        return [
            f"altermod {model} {key}={hot[key]!r}" for key in dict.fromkeys([*self._moving[model], "tnom", "dtemp"])
        ]

    def notes(self, with_ac: bool, hottest: float, pnp: bool) -> list[str]:
        """Say what was corrected, and what could not be. `hottest` is the largest temperature rise."""
        cards = [transistor.card for transistor in self.transistors]
        simulator, notes = f"ngspice {self.release}", []
        own_network = any(t.thermal_node and t.alone for t in self.transistors)  # else the card only reads its node
        if pnp and own_network and self.release <= 46:
            notes.append(f"{simulator} gets the self-heating of a pnp VBIC card wrong, and often finds no solution.")
        if self.release < AMBIENT_FIXED_IN:
            if any(abs(t.temperature - ZERO_CELSIUS - t.card["tnom"]) > 0.01 for t in self.transistors):
                notes.append(f"{simulator} is wrong for VBIC away from tnom, so the card was re-referenced.")
            if with_ac and any(card["cbeo"] > 0 or card["cbco"] > 0 for card in cards):
                notes.append(f"{simulator} leaves VBIC's cbeo and cbco out of AC, so they were added as capacitors.")
        if self.release < HEATED_AC_FIXED_IN:
            if with_ac and self.thermal_vectors:
                notes.append(
                    f"{simulator} is wrong in AC for a self-heated VBIC, so S-parameters were simulated unheated "
                    "at the temperature of each operating point."
                )
            if self.can_lift and hottest > RISE_CEILING:
                notes.append(
                    f"The temperature rise reaches {hottest:.0f} K. By itself, ngspice 39 finds no VBIC operating "
                    f"point beyond {RISE_CEILING:.0f} K, so those were solved on a re-referenced card."
                )
            if with_ac and any(card["td"] > 0 for card in cards):
                notes.append(f"{simulator} ignores VBIC's td, so the simulated S-parameters lack that delay.")
            if any(len(users) > 1 for users in self._users.values()):
                notes.append(
                    "Several transistors share a VBIC card, which was corrected for their mean temperature. "
                    f"If their temperatures differ, the errors of {simulator} apply in part."
                )
        elif with_ac and own_network and self.release <= 46:
            notes.append(f"{simulator} gives VBIC's thermal feedback the wrong sign in AC, below the thermal corner.")
        return notes


def _changed(old: Mapping[str, float], new: Mapping[str, float]) -> list[str]:
    return [key for key, value in new.items() if abs(value - old[key]) > 1e-12 * abs(old[key])]
