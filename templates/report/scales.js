// Numbers, ticks and the mapping from values to the drawing.
const PREFIXES = { "-18": "a", "-15": "f", "-12": "p", "-9": "n", "-6": "µ", "-3": "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T" };
const PREFIXED_UNITS = new Set(["A", "V", "W", "F", "H", "Hz", "s", "S", "Ω", "C", "m"]);

function plain(value, digits) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return (size && (size < 1e-4 || size >= 1e6) ? rounded.toExponential().replace("+", "") : String(rounded)).replace(/^-/, "−");
}

// The power of ten whose prefix suits a value; 0 where the unit takes none.
function prefixPower(value, unit) {
  if (!value || !PREFIXED_UNITS.has(unit) || (unit === "V" && Math.abs(value) >= 0.1)) return 0;
  const power = 3 * Math.floor(Math.log10(Math.abs(value)) / 3 + 1e-9);
  return power in PREFIXES ? power : 0;
}

function quantity(value, unit = "", digits = 4) {
  const power = prefixPower(value, unit);
  return `${plain(value / 10 ** power, digits)} ${PREFIXES[power]}${unit}`.trim();
}

function linearTicks(low, high, count) {
  const rough = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => (first + k) * step);
}

// `view` is in decades on a log axis. `from` and `to` are the positions of its two ends.
class Scale {
  constructor(axis, view, from, to) {
    Object.assign(this, { axis, view, from, to });
  }

  static warp(axis, value) {
    if (value === null || (axis.log && value <= 0)) return NaN;
    return axis.log ? Math.log10(value) : value;
  }

  // The view that holds all these values, with a margin.
  static around(axis, values) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of axis.span ?? values) {
      const warped = Scale.warp(axis, value);
      if (warped < low) low = warped;
      if (warped > high) high = warped;
    }
    if (low > high) return [0, 1];
    const flat = high - low <= 1e-9 * Math.abs(high);
    const margin = flat ? (axis.log ? 0.5 : Math.abs(high) * 0.1 || 1) : 0.05 * (high - low);
    return [low - margin, high + margin];
  }

  place(value) {
    const share = (Scale.warp(this.axis, value) - this.view[0]) / (this.view[1] - this.view[0]);
    return this.from + Math.max(-1e3, Math.min(1e3, share)) * (this.to - this.from);
  }

  viewBetween(a, b) {
    const at = (position) => this.view[0] + ((position - this.from) / (this.to - this.from)) * (this.view[1] - this.view[0]);
    const view = [at(a), at(b)].sort((p, q) => p - q);
    return view[1] - view[0] > 1e-6 * Math.abs(view[1]) ? view : this.view;
  }

  // The ticks as [value, text], and the axis's name with the unit that they are in.
  ticks(count) {
    const { label = "", unit = "", log } = this.axis;
    const named = (prefix) => (unit ? `${label} (${prefix}${unit})` : label);
    let [low, high] = this.view;
    if (log && high - low > 0.9) {
      const stride = Math.ceil((high - low) / (count + 1));
      const values = [];
      for (let decade = Math.floor(low / stride) * stride; decade <= high; decade += stride) {
        for (const factor of high - low < 2.3 ? [1, 2, 5] : [1]) values.push(factor * 10 ** decade);
      }
      const text = (value) => {
        const power = prefixPower(value, unit);
        return plain(value / 10 ** power, 3) + PREFIXES[power];
      };
      const inside = values.filter((value) => Math.log10(value) >= low && Math.log10(value) <= high);
      return { marks: inside.map((value) => [value, text(value)]), name: named("") };
    }
    if (log) [low, high] = [10 ** low, 10 ** high];
    const power = prefixPower(Math.max(-low, high), unit);
    const marks = linearTicks(low, high, count).map((value) => [value, plain(value / 10 ** power, 8)]);
    return { marks, name: named(PREFIXES[power]) };
  }
}
