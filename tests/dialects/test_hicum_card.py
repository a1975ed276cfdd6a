"""The HICUM card in the dialects besides ngspice's."""

from dataclasses import replace

import numpy as np
import pytest
from benches import simulate_sweep
from known_devices import circuit_of, sweep_of, with_every_effect
from netlist_reader import READERS

from modelgen.emit.dialects import model_files
from modelgen.files import write_files
from modelgen.formulas import parasitics
from modelgen.simulators.available import load
from modelgen.simulators.device import DeviceUnderTest
from modelgen.simulators.xyce import session as xyce
from modelgen.verification.agreement.crosscheck import compare_sweeps
from modelgen.verification.agreement.engine import engine_sweep

DEVICE = with_every_effect("hicum")


@pytest.mark.parametrize(("dialect", "suffix"), [("xyce", "lib"), ("spectre", "scs"), ("ads", "net")])
def test_each_dialect_has_the_card_s_own_names(dialect, suffix, tmp_path):
    write_files(tmp_path, model_files(DEVICE))
    parts = READERS[dialect](tmp_path / dialect / f"dut.{suffix}", None).flatten("dut_hicum_t", mult=4)
    [device] = [part for part in parts if part.kind == "hicum"]
    card = {name.lower(): value for name, value in device.card.items()}
    values = DEVICE.instance("hicum", mult=4 if dialect == "xyce" else 1)
    expected = {
        "c10": values["is"] * values["qp0"], "qavl": values["vavl"] * values["cjci0"], "rsu": values["rsub"],
        "dt0h": values["fdt0h"] * values["t0"], "tbvl": values["ftbvl"] * values["t0"], "csu": values["csub"],
        "vgb": values["ea"] / values["mcf"], "vge": values["eaie"] / values["mbei"],
        "icbar": values["ficbar"] * values["vlim"] / values["rci0"], "flnqs": 1, "flcomp": 2.4,
    }  # fmt: skip
    outside = {"is", "vavl", "fdt0h", "ftbvl", "ficbar", "ea", "eaie", *parasitics.NAMES}
    expected |= {name: value for name, value in values.items() if name not in outside}
    assert {name: card[name] for name in expected} == pytest.approx(expected, rel=1e-7, abs=0)
    assert not card.keys() & outside and device.nodes == ("c1", "b1", "e1", "s", "dt")


@pytest.mark.skipif(xyce.program() is None, reason="Xyce is not installed")
@pytest.mark.parametrize(("polarity", "kelvin"), [("npn", 233.15), ("npn", 398.15), ("pnp", 298.15)])
def test_xyce_agrees_with_the_engine(polarity, kelvin, tmp_path):
    parameters = replace(DEVICE, polarity=polarity)
    write_files(tmp_path, model_files(parameters))
    bench = load(DeviceUnderTest(tmp_path / "xyce/dut.lib", "dut_hicum"), "xyce")
    vbe = np.array([1.2, 1.36]) + 1.15e-3 * (298.15 - kelvin)
    sweep = sweep_of(vbe, [3.0, 1.0], kelvin, hertz=[2e9, 2e10])
    engine = engine_sweep(circuit_of(parameters), sweep)
    check = compare_sweeps("", [engine], [simulate_sweep(bench, sweep, polarity=polarity)])
    assert check.status == "passed", check.detail
