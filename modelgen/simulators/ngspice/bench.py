"""A subcircuit in ngspice, loaded once to learn its pins and parameters."""

import copy
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

from modelgen.physics import ROOM_TEMPERATURE, Z0, Floats
from modelgen.simulators.bench import FIRST, Bench
from modelgen.simulators.biases import Biases
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.jobs import Job, NetlistError, NoSubcircuitError, Result
from modelgen.simulators.ngspice import session
from modelgen.simulators.ngspice.deck import Deck
from modelgen.simulators.ngspice.noise import pull_source
from modelgen.simulators.ngspice.two_port import TwoPortSolver
from modelgen.simulators.ngspice.workarounds import (
    HEATED_AC_FIXED_IN,
    RISE_CEILING,
    Transistor,
    Workarounds,
    find_transistors,
)
from modelgen.simulators.solution import SimulatedSweep
from modelgen.simulators.two_port import TwoPort

LISTED_LINE = re.compile(r"\s*\d+ : (\S.*)")
INSTANCE_LINE = re.compile(r"^x.*", re.IGNORECASE | re.MULTILINE)
FIRST_UNPATCHED = 40
PATCH_SWITCH = "legacy"  # the instance parameter with which modelgen's libraries choose their patches


class NgspiceBench(Bench):
    dialect = "ngspice"
    modes = ("hs", "hsa")
    simulates_noise = True

    def __init__(self, device: DeviceUnderTest, without_patch: bool = False) -> None:
        super().__init__(device)
        self.simulator, self._without_patch = f"ngspice {session.version()}", without_patch
        self._mode: str | None = None
        self._decks: dict[tuple[str, bool], Deck] = {}
        netlist, header, self._elements = self._load()
        self.parameters = frozenset(re.findall(r"(\w+)\s*=", header))
        self._refuse_unknown_parameters()
        self.transistors = find_transistors(netlist, self._elements)  # its VBIC instances
        self._known = {(self.call, ROOM_TEMPERATURE): self.transistors}
        self._found: dict[tuple[tuple[str, ...], float], list[Transistor]] = {}
        self._variants: dict[str, Self | None] = {}
        self.rise_node = self._find_rise_node()
        self.holds_temperature = bool(self.transistors)
        self.has_patch = PATCH_SWITCH in self.parameters and not without_patch
        self.patched = self.has_patch and session.version() < FIRST_UNPATCHED
        heated = [transistor for transistor in self.transistors if transistor.thermal_node == self.rise_node]
        if len(heated) == 1 and heated[0].alone:
            self.card_rth = heated[0].card["rth"] / heated[0].size

    @property
    def call(self) -> str:
        return self.device.with_params(**{PATCH_SWITCH: -1}).call if self._without_patch else self.device.call

    def include(self, device: DeviceUnderTest) -> str:
        return session.include(device.library, device.section)

    def reloaded(self, **changes: Any) -> Self:
        return type(self)(replace(self.device, **changes), self._without_patch)

    def unpatched(self) -> Self:
        return type(self)(self.device, without_patch=True) if self.patched else self

    def thermal_variant(self) -> Self | None:
        if self.call not in self._variants:
            self._variants[self.call] = super().thermal_variant()
        return self._variants[self.call]

    def in_mode(self, mode: str) -> Self:
        other = copy.copy(self)
        other._mode, other._decks = mode, {}
        return other

    def solve(self, port: TwoPort, biases: Biases, frequency: Floats | None) -> SimulatedSweep:
        def plain_deck() -> Deck:
            return self.with_params(**{PATCH_SWITCH: -1}).two_port_deck(port, biases, True, True)

        def deck(small_gmin: bool, with_ports: bool, read_cards: bool) -> Deck:
            return self.two_port_deck(replace(port, small_gmin=small_gmin), biases, with_ports, read_cards)

        return TwoPortSolver(port, deck, plain_deck if self.has_patch else None).solve(biases, frequency)

    def noise(self, port: TwoPort, biases: Biases, frequency: Floats) -> SimulatedSweep:
        def deck(held: bool) -> Deck:
            bench = self.with_params(**{PATCH_SWITCH: -1}) if held and self.has_patch else self
            return bench.two_port_deck(port, biases, True, held, tuner=True)

        found = pull_source(port, deck, biases, frequency)
        if port.isothermal or not self.holds_temperature:
            return found
        # The analysis solves its own operating point, without the bench's aids. Held at its temperature, that is easy.
        held = replace(port, isothermal=True)
        return found.retried(lambda stuck: pull_source(held, deck, biases.select(stuck), frequency))

    def run(
        self, template: str, temperature: float, jobs: Sequence[Job], steady: bool = False, **context: Any
    ) -> list[Result]:
        deck = self.deck(template, temperature, **context)
        return deck.run_steady(jobs) if steady else deck.run(jobs)

    def notes(self, port: TwoPort, temperature: float, with_ac: bool, hottest: float) -> list[str]:
        return self._workarounds(port, temperature).notes(with_ac, hottest, port.polarity == "pnp")

    def heat_ceiling(self, port: TwoPort, temperature: float) -> float | None:
        return RISE_CEILING if self._workarounds(port, temperature).can_lift else None

    def _workarounds(self, port: TwoPort, temperature: float) -> Workarounds:
        return self.two_port_deck(port, Biases.of("vbe", 0.0, 0.0, temperature), read_cards=True).workarounds

    def two_port_deck(
        self, port: TwoPort, biases: Biases, with_ports: bool = False, read_cards: bool = False, tuner: bool = False
    ) -> Deck:
        return self.deck(
            "benches/two_port",
            biases.temperature,
            read_cards=read_cards,
            drive=biases.forced,
            port=port,
            probe=port.probe.per_copy(port.copies),
            fixture=port.fixture and session.include(port.fixture.library),
            tuner=tuner,
            z0=Z0 * port.copies if with_ports else None,
        )

    def deck(self, template: str, temperature: float, *, read_cards: bool = False, **context: Any) -> Deck:
        """Render a template. `read_cards` finds its VBIC transistors even if this release needs no correction."""
        netlist, release = self.render(template, temperature, **context), session.version()
        read_cards = bool(self.transistors) and (read_cards or release < HEATED_AC_FIXED_IN)
        if (netlist, read_cards) not in self._decks:
            workarounds = Workarounds(self._transistors_in(netlist, temperature) if read_cards else [], release)
            whole = "\n".join([netlist.rstrip().removesuffix(".end"), *workarounds.lines(), ".end"])
            self._decks[netlist, read_cards] = Deck(whole, workarounds, self.device.compiled, self._mode)
        return self._decks[netlist, read_cards]

    def _transistors_in(self, netlist: str, temperature: float) -> list[Transistor]:
        """Decks with the same instance lines hold the same transistors, whatever drives them."""
        key, instances = (self.call, temperature), (tuple(INSTANCE_LINE.findall(netlist)), temperature)
        if instances not in self._found:
            found = find_transistors(netlist, self._listing(netlist, "expand")[0], self._known.get(key, ()))
            self._known[key] = self._found[instances] = found
        return self._found[instances]

    def _load(self) -> tuple[str, str, list[list[str]]]:
        name, errors = self.device.subcircuit, []
        for pins in (4, 5, 3):
            self.pins = pins
            netlist = self.render("benches/unbiased", ROOM_TEMPERATURE)
            try:
                written, flattened = self._listing(netlist, "logical", "expand")
            except NetlistError as error:
                errors.append(error)
                continue
            headers = (" ".join(words) for words in written if words[:2] == [".subckt", name.lower()])
            return netlist, next(headers, ""), flattened
        causes = [error.cause for error in errors if not re.search("too (few|many) param", error.cause, re.IGNORECASE)]
        cause = causes[0] if causes else f"{name} must have the pins c b e s"
        if re.search(rf"unknown subckt:? {FIRST} ", cause):
            hint = "" if self.device.section else "; if it lies in a .lib section, name the section"
            raise NoSubcircuitError(f"there is no subcircuit {name}{hint}", self.device.library)
        raise NetlistError(cause, self.device.library)

    def _find_rise_node(self) -> str | None:
        if self.pins == 5:
            return f"{FIRST}_rise"
        try:
            variant = self.thermal_variant()
        except NetlistError:  # the quality check of the thermal pin reports it
            variant = None
        if variant is not None:
            # The node that the five-pin variant brings out is private here, but the same elements hang on it.
            ours = {words[0].rpartition(".")[2]: words for words in self._elements}
            for words in variant._elements:
                twin = ours.get(words[0].rpartition(".")[2])
                if twin is not None and variant.rise_node in words[1:3]:
                    return twin[words.index(variant.rise_node)]
        return self.transistors[0].thermal_node if len(self.transistors) == 1 else self._inner_rise_node()

    def _inner_rise_node(self) -> str | None:
        """Return the thermal node that the only built-in transistor has made for itself, if it has."""
        transistors = [words[0] for words in self._elements if words[0].startswith("q")]
        if len(transistors) != 1:
            return None
        node = f"{transistors[0]}#dt"
        [result] = self.run("benches/unbiased", ROOM_TEMPERATURE, [Job("op", (f"v({node})",))])
        return node if result.ok else None

    def _listing(self, netlist: str, *kinds: str) -> list[list[list[str]]]:
        """Return the words of each line of the circuit, once for each kind of listing."""
        jobs = [Job(f"listing {kind}", (), time_limit=20.0) for kind in kinds]
        results = session.run(netlist, jobs, self.device.compiled)
        return [[match[1].split() for match in map(LISTED_LINE.match, result.log) if match] for result in results]
