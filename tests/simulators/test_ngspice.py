import multiprocessing

import numpy as np
import pytest

from modelgen.errors import InputError, SetupError
from modelgen.simulators.jobs import Failure, Job, NetlistError
from modelgen.simulators.ngspice import session as ngspice

DIVIDER = "divider\nv1 a 0 1 ac 1\nr1 a b 1e3\nr2 b 0 1e3\nc1 b 0 1e-9\n.end"
OP = Job("op", ("v(b)",))


def halve(volts):
    return float(ngspice.run(DIVIDER, [Job("op", ("v(b)",), (f"alter v1 dc={volts}",))])[0]["v(b)"][0])


def test_operating_point_and_ac_match_the_closed_form():
    op, ac = ngspice.run(
        DIVIDER, [Job("op", ("v(b)", "i(v1)"), ("alter v1 dc=3",)), Job("ac lin 3 1e5 3e5", ("frequency", "v(b)"))]
    )
    np.testing.assert_allclose([op["v(b)"][0], op["i(v1)"][0]], [1.5, -1.5e-3], rtol=1e-12, atol=0)
    np.testing.assert_allclose(ac["v(b)"], 0.5 / (1 + 2j * np.pi * ac["frequency"].real * 5e-7), rtol=1e-12, atol=0)
    assert ngspice.version() >= 39


def test_a_job_over_its_time_limit_costs_only_itself_and_earlier_alters_survive():
    endless = Job("tran 1e-12 1 0.999 1e-12", ("v(b)",), time_limit=0.1)
    first, hung, last = ngspice.run(DIVIDER, [Job("op", ("v(b)",), ("alter v1 dc=4",)), endless, OP])
    assert hung.failure is Failure.TIME_LIMIT
    assert first["v(b)"][0] == last["v(b)"][0] == pytest.approx(2.0)


def test_a_simulator_that_dies_costs_only_that_job():
    results = ngspice.run(
        DIVIDER,
        [
            OP,
            Job("op", ("v(b)",), ("quit",)),
        ],
    )
    assert results[0].ok and not results[1].ok
    assert halve(2) == pytest.approx(1.0)


def test_hicum_is_solved_more_than_once():
    """Release 39 gives up for good when it sets such a card up a second time."""
    card = ".model h npn level=8 c10=1e-30 qp0=1e-14 rbi0=4 rbx=3 re=2 rcx=2 rsu=500 csu=6e-14 rth=1000 flsh=1"
    nodes = "".join(f"r{k} n{k} 0 1\n" for k in range(6))  # it takes a thermal node numbered above 6 for its own
    netlist = f"hicum\n{nodes}vb b 0 0\nvc c 0 1\nq1 c b 0 0 t h\n{card}\n.end"
    results = ngspice.run(netlist, [Job("op", ("i(vc)",), (f"alter vb dc={volts}",)) for volts in (0.5, 0.56, 0.62)])
    currents = [result["i(vc)"][0] for result in results]
    assert [currents[1] / currents[0], currents[2] / currents[1]] == pytest.approx([10.2, 10.2], rel=0.02)


def test_a_circuit_without_a_solution_is_a_named_failure():
    [result] = ngspice.run("clash\nv1 a 0 1\nv2 a 0 2\nr1 a 0 1\n.end", [Job("op", ("v(a)",))])
    assert result.failure is Failure.NO_CONVERGENCE


def test_gmin_stepping_is_a_success():
    [result] = ngspice.run(DIVIDER.replace(".end", ".options noopiter\n.end"), [OP])
    assert any("gmin" in line for line in result.log)
    assert result["v(b)"][0] == pytest.approx(0.5)


def test_an_unknown_device_or_vector_is_refused_not_ignored():
    wrong = [Job("op", ("v(b)",), ("alter v9 dc=1",)), Job("op", ("v(nowhere)",)), OP]
    assert [result.failure for result in ngspice.run(DIVIDER, wrong)] == [Failure.REFUSED, Failure.REFUSED, None]


@pytest.mark.parametrize("line", ["x1 a 0 missing", "q1 a a 0 missing", "r3 a 0 {missing}"])
def test_a_bad_netlist_raises_with_what_ngspice_said(line):
    with pytest.raises(NetlistError, match="missing"):
        ngspice.run(DIVIDER.replace(".end", f"{line}\n.end"), [OP])


@pytest.mark.parametrize("name", ["Parts.lib", "My Parts (µ).lib"])
@pytest.mark.parametrize("section", [None, "tt"])
def test_paths_with_spaces_and_capitals(tmp_path, name, section):
    folder = tmp_path / "My Models $1"
    folder.mkdir()
    (folder / "Inner.lib").write_text("r3 b 0 1e3\n")
    body = '.include "Inner.lib"\n'
    (folder / name).write_text(f"* parts\n.lib tt\n{body}.endl tt\n" if section else body)
    [result] = ngspice.run(DIVIDER.replace(".end", ngspice.include(folder / name, section) + "\n.end"), [OP])
    assert result["v(b)"][0] == pytest.approx(1 / 3)


def test_a_section_name_cannot_add_lines(tmp_path):
    with pytest.raises(InputError, match="not the name of a section"):
        ngspice.include(tmp_path / "a.lib", "tt\n.control")


def test_a_missing_library_gives_the_install_command(monkeypatch, tmp_path):
    monkeypatch.setenv(ngspice.LIBRARY_VARIABLE, str(tmp_path / "libngspice.so"))
    for _ in range(2):
        with pytest.raises(SetupError, match=r"Install it with .*ngspice"):
            ngspice.version()


def test_forked_workers_do_not_share_the_simulator():
    assert halve(1) == pytest.approx(0.5)
    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    workers = [context.Process(target=lambda v=v: answers.put(halve(v)), daemon=True) for v in (2, 4)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join(60)
    assert [worker.exitcode for worker in workers] == [0, 0]
    assert sorted(answers.get() for _ in workers) == pytest.approx([1.0, 2.0])
    assert halve(6) == pytest.approx(3.0)
