"""The operating-point outputs of the Verilog-A module, and what ngspice's behavioural form needs to converge."""

from modelgen.families.module import ModuleForm, Output

_FOLLOW = "type * ddx(itf * qb - ifw, V(ei)) / ddx(itf * qb, V(xf))"  # how node xf moves with the inner Vbe

FORM = ModuleForm(
    outputs=(
        Output("ic", "A", "Collector current", "icollector", extensive=True),
        Output("ib", "A", "Base current", "ibase", extensive=True),
        Output("beta", "", "DC current gain", "icollector * ibase / (ibase * ibase + 1e-60)"),
        Output("vbe", "V", "Inner base-emitter voltage", "vbei"),
        Output("vbc", "V", "Inner base-collector voltage", "vbci"),
        Output("gm", "S", "Inner transconductance", f"1e-3 * {_FOLLOW}", extensive=True),
        Output(
            "cbe",
            "F",
            "Inner base-emitter capacitance, transit charge included",
            "op_gm / mult * (1e3 * ddx(qstored, V(xf)) + tau_scale * transit) - type * ddx(qbe + qstored, V(ei))",
            extensive=True,
        ),
        Output("cbc", "F", "Inner base-collector capacitance", "-type * ddx(qbc, V(cx))", extensive=True),
        Output("ick", "A", "Critical current of base push-out", "ick", extensive=True),
        Output("power", "W", "Dissipated power", "power", extensive=True),
        Output("tj", "K", "Junction temperature", "tdev"),
    ),
    exponential=("expl", 3.0),
    at_first={"qb": "1", "q1": "1", "graded": "0", "gbi": "1 / rbi", "re_i": "re_t"}
    | dict.fromkeys(("ihc", "power", "iav", "iave", "iep", "icp", "iedl", "icdl", "irx", "isc"), "0"),
    gradual={"power", "ihc"},
    # A solution never has a negative current worth the name, but an iterate has, and must then look switched off.
    simpler={"itf_abs": "min(max(itf, 1e-12), 20)", "heat": "power"},
    in_place={"itf", "ihc", "vt", "qb", "power", "heat", "re_t", "re_i", "rbx_t", "rcx_t", "gbi"},
    fractions={"width"},
    split_helpers={"depletion", "depleted", "ramp", "dip", "multiplication"},
)
