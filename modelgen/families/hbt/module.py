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
            "op_gm / mult * (1e3 * ddx(qbe, V(xf)) + tau_scale * transit) - type * ddx(qbe, V(ei))",
            extensive=True,
        ),
        Output("cbc", "F", "Inner base-collector capacitance", "-type * ddx(qbc, V(cx))", extensive=True),
        Output("ick", "A", "Critical current of base push-out", "ick", extensive=True),
        Output("power", "W", "Dissipated power", "power", extensive=True),
        Output("tj", "K", "Junction temperature", "tdev"),
    ),
    in_place={
        *("tdev", "lnrt", "vt", "activation", "leak_activation", "delta_t", "tau_scale", "growth"),
        *("itf_abs", "excess", "qb"),
        *("re_t", "rbx_t", "rcx_t", "gbi"),  # an estimate of a resistance can be negative
    },
    fractions={"width"},
    split_helpers={"depletion", "depleted"},
)
