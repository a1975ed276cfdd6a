"""What lets Newton's method converge on behavioural sources, which have none of a built-in device's help.

ngspice takes the slope of `ceil` as zero. A node that is driven through it is therefore one iteration behind, and
serves as a memory. No aid changes a solution or its slopes. The constants were tuned on logic chains and mixers
of 7 to 52 SiGe transistors.

Limiting: an exponent far above its last value gets the tangent at a point one logarithmic step higher, as in SPICE.
Staging: until the junction voltages have been calm for some iterations, the transistor is an Ebers-Moll model with
shunted junctions that turn linear above the valid range, and without heating, avalanche or high injection.
Heating and push-out come last, in steps: all at once, they would switch off a transistor whose base current is forced.
A time step that diverges falls back on the first stage: an overflow would end the run, not merely shorten the step.
"""

from modelgen.formulas.expressions import parse

FREE_STEP = 2  # by which an exponent may rise in one iteration
CALM_STEP = 0.01  # V, the unit of remembered voltages; on its way down an exponential, Newton's method takes kT/q
CALM_ITERATIONS = 3
GRADUAL_ITERATIONS = 8  # tuned on forced base currents up to ten times that of peak fT, at -40 C
LAST_COUNT = CALM_ITERATIONS + GRADUAL_ITERATIONS
WEAK = 0.02  # of the highest current in range; below it, heating and push-out need no steps
EARLY_SHUNT = 1e-6  # of the highest current in range, per volt; more would swallow a small forced base current

_TANGENT_AT = "min(ceil(memory + ln(1 + x - memory)), reach)"
_IS_FREE = f"x < max(memory + {FREE_STEP}, critical)"
LIMITED_EXPONENTIAL = parse(f"exp(x) if {_IS_FREE} else exp({_TANGENT_AT}) * (1 + x - {_TANGENT_AT})")
# In a transient it rests while the current is within the range, since each change of it costs an iteration.
EXPONENT_MEMORY = parse(
    f"critical - {FREE_STEP} if (x < critical if time > 0 else 0) "
    f"else min(max(ceil(x), lowest) if {_IS_FREE} else {_TANGENT_AT}, reach - {FREE_STEP})"
)
# Its steps lie off round voltages, above all zero: there, rounding would flip it at every iteration.
VOLTAGE_MEMORY = parse(f"0 if time > 0 else ceil(v / {CALM_STEP} - 0.0731)")
STEP = parse(f"abs(v / {CALM_STEP} - memory)")
STRAY = parse("abs(v + 495) / 500")  # above one outside -995 to 5 V, where only a diverging iteration goes
# In an operating point it stays up while `kept` does, or the early model and the full one could take turns for ever.
CALM_COUNT = parse(
    f"(0 if stray > 1 else last) if time > 0 else (last if weak else min(ceil(count + 0.5), last)) "
    f"if kept > {CALM_ITERATIONS - 0.5} "
    "else ceil(count + 0.5) if step < 1.5 else 0"
)
KEPT_UNLESS_THROWN = parse("count if step < 40 else 0")  # heating alone never moves a junction by 0.4 V
ONCE_CALM = parse("full if count > 0.5 else early")
ONCE_SETTLED = parse(f"full if count > {CALM_ITERATIONS - 0.5} else early")
AT_THE_END = parse(f"full if count > {LAST_COUNT - 1.5} else 0")  # for what no operating point depends on
GRADUALLY = parse(f"full * (uramp(ceil(count - {CALM_ITERATIONS + 0.5})) / {GRADUAL_ITERATIONS}) ** 3")
