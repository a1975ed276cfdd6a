"""Johansen's de-embedding: pads and access lines, known only from a measured 420 µm line, come off his transistor."""

from dataclasses import replace

import numpy as np
from small_signal import paper_circuits as papers

from modelgen.extraction.direct.small_signal.circuit import s_error
from modelgen.measurements.dataset import Dummy
from modelgen.measurements.loading import load_dataset
from modelgen.measurements.mdm_writer import format_mdm
from modelgen.measurements.options import ReadOptions

GRID = (1e9, 110e9, 110)
DELAY = 5.5e-9  # s/m. The pads and the line are ours: the paper prints neither.
TRANSISTOR = """cpc ci 0 2.3f\nlb bi b0 11.5p\nrb b0 b1 3.2\nlc ci c0 8.5p\nrc c0 c1 2\nre e1 e0 1.7\nle e0 0 2.8p
cbcx b1 c1 4.7f\nrbi b1 b2 18.1\ncbe b2 e1 241.5f\nrbe b2 e1 76.1\ncbci b2 c1 3.4f\nrbci b2 c1 69.7k
gm c1 e1 b2 e1 0.624"""


def side(port, inner, length):
    line = f"t{port} {port}p 0 {inner} 0 z0=46 td={DELAY * length}"
    return f"cpad{port} {port} 0 14f\nlpad{port} {port} {port}p 9p\n{line}\n"


def test_the_line_method_returns_the_bare_transistor(tmp_path):
    bodies = [
        side("b", "bi", 60e-6) + side("c", "ci", 80e-6) + TRANSISTOR,
        side("b", "middle", 210e-6) + side("c", "middle", 210e-6),
        "vb b bi 0\nvc c ci 0\n" + TRANSISTOR,
    ]
    frequency, (raw, line, bare) = papers.simulate(bodies, *GRID)
    point = papers.johansen().sweeps[2].select(np.array([-1]))
    point = replace(point, vbe=np.array([0.9]), frequency=frequency, s=raw[None])
    (tmp_path / "active.mdm").write_text(format_mdm(point, raw=True))
    (tmp_path / "line.mdm").write_text(format_mdm(Dummy("line", "line", frequency, line)))
    options = ReadOptions(
        deembedding="line", dummies={"line": tmp_path / "line.mdm"}, line_length=420e-6, access_length=(60e-6, 80e-6)
    )
    [sweep] = load_dataset(tmp_path, options).sweeps
    assert s_error(raw, bare) > 0.2
    assert s_error(sweep.s[0], bare) < 0.002
