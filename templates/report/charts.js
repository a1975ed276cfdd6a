// Draws the charts of modelgen/report/charts.py as SVG. Text enters the page only through textContent.
const COLOURS = ["#1f6fc0", "#d9541e", "#1c9166", "#8b50b8", "#b88600", "#c43d7d", "#2a9db5", "#5a6675"];
const RAMP = [[59, 43, 140], [31, 111, 192], [24, 150, 130], [140, 160, 30], [226, 140, 20], [200, 50, 40]];
const LAYER_DASHES = [["dotted", "1 4"], ["dashed", "7 4"], ["solid", ""]];
const BOX = { width: 400, left: 54, right: 390, top: 8, bottom: 232, strip: 66, gap: 10, below: 38 };
const ROUND_BOX = { left: 62, right: 338, top: 6, bottom: 282 };
const RING = 2.4;
const HOVER_REACH = 24;
const LEGEND_ENTRIES = 12;

function html(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function svg(parent, tag, attributes = {}, text = "") {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function rampColour(share) {
  const position = share * (RAMP.length - 1);
  const k = Math.min(Math.floor(position), RAMP.length - 2);
  return `rgb(${RAMP[k].map((value, c) => Math.round(value + (position - k) * (RAMP[k + 1][c] - value)))})`;
}

const tooltip = html(document.body, "div", { className: "tooltip", hidden: true });
const layers = [...document.querySelectorAll("input[name=layer]")].map((input) => input.value).filter(Boolean);
const chosenLayer = () => document.querySelector("input[name=layer]:checked")?.value ?? "";
const dashOf = (layer) => LAYER_DASHES.at(layers.indexOf(layer) - layers.length) ?? LAYER_DASHES[0];

class Plot {
  constructor(parent, chart, arrays) {
    this.chart = chart;
    this.round = chart.grid !== "cartesian";
    this.series = chart.series.map((series) => ({
      ...series, group: series.group ?? series.label ?? "", x: arrays[series.x], y: arrays[series.y], along: arrays[series.along],
    }));
    this.groups = [...new Set(this.series.map((series) => series.group))];
    this.hiddenGroups = new Set();
    this.zoomed = {};

    const figure = html(parent, "figure");
    html(figure, "h4", { textContent: chart.title ?? "" });
    this.resetButton = html(figure, "button", { className: "reset", textContent: "Reset", onclick: () => this.zoom({}) });
    const height = this.round ? ROUND_BOX.bottom + 6 : BOX.bottom + BOX.below + (chart.residual ? BOX.gap + BOX.strip : 0);
    this.canvas = svg(figure, "svg", { viewBox: `0 0 ${BOX.width} ${height}`, role: "img", "aria-label": chart.title ?? "" });
    if (this.groups.length > 1) this.addLegend(html(figure, "div", { className: "legend" }));
    if (chart.caption) html(figure, "figcaption", { textContent: chart.caption });
    this.canvas.onpointerdown = (event) => this.startDrag(event);
    this.canvas.onpointermove = (event) => (this.drag ? this.moveDrag(event) : this.hover(event));
    this.canvas.onpointerup = (event) => this.endDrag(event);
    this.canvas.onpointercancel = () => this.zoom(this.zoomed);
    this.canvas.onpointerleave = () => this.endHover();
    this.canvas.ondblclick = () => this.zoom({});
    this.draw();
  }

  colour(group) {
    const [k, count] = [this.groups.indexOf(group), this.groups.length];
    return count > 1 && (this.chart.ordered || count > COLOURS.length) ? rampColour(k / (count - 1)) : COLOURS[k];
  }

  addLegend(legend) {
    const stride = this.chart.ordered ? Math.ceil(this.groups.length / LEGEND_ENTRIES) : 1;
    const word = `${this.groups[0].split(" ")[0]} `;
    const common = this.groups.every((group) => group.startsWith(word)) ? word : "";
    if (common) html(legend, "span", { textContent: common });
    for (const group of this.groups.filter((_, k) => k % stride === 0 || k === this.groups.length - 1)) {
      const button = html(legend, "button", { ariaPressed: "true" });
      html(button, "i").style.background = this.colour(group);
      button.append(group.slice(common.length));
      button.onclick = () => {
        if (!this.hiddenGroups.delete(group)) this.hiddenGroups.add(group);
        button.ariaPressed = String(!this.hiddenGroups.has(group));
        this.draw();
      };
    }
  }

  // The main panel and the strip of residuals, each with its scales and its visible series.
  layOut() {
    const { chart, zoomed } = this;
    const layer = chosenLayer();
    const shown = this.series.filter((s) => !this.hiddenGroups.has(s.group) && (!s.layer || !layer || s.layer === layer));
    const [main, strip] = [shown.filter((s) => !s.residual), shown.filter((s) => s.residual)];
    const framing = main.some((s) => !s.muted) ? main.filter((s) => !s.muted) : main;
    const drawable = (s, k) => !Number.isNaN(Scale.warp(chart.x, s.x[k]) + Scale.warp(chart.y, s.y[k]));
    const values = (name) => framing.flatMap((s) => s[name].filter((_, k) => drawable(s, k)));
    let views = [Scale.around(chart.x, values("x")), Scale.around(chart.y, values("y"))];
    if (this.round) {
      const ys = values("y");
      this.radius = values("x").reduce((most, x, k) => Math.max(most, Math.hypot(x, ys[k])), chart.grid === "smith" ? 1 : 1e-9);
      views = views.map(() => [-1.04 * this.radius, 1.04 * this.radius]);
    }
    const box = this.round ? ROUND_BOX : BOX;
    const x = new Scale(chart.x, zoomed.x ?? views[0], box.left, box.right);
    const panels = [{ name: "y", x, y: new Scale(chart.y, zoomed.y ?? views[1], box.bottom, box.top), series: main }];
    if (chart.residual) {
      const reach = strip.flatMap((s) => (s.muted ? [] : s.y)).reduce((most, y) => Math.max(most, Math.abs(y)), 0) || 1;
      const top = BOX.bottom + BOX.gap;
      const y = new Scale(chart.residual, zoomed.residual ?? [-1.2 * reach, 1.2 * reach], top + BOX.strip, top);
      panels.push({ name: "residual", x, y, series: strip });
    }
    return panels;
  }

  draw() {
    this.canvas.replaceChildren();
    this.resetButton.hidden = !this.zoomed.x;
    this.panels = this.layOut();
    for (const panel of this.panels) {
      const { x, y } = panel;
      const box = { x: x.from, y: y.to, width: x.to - x.from, height: y.from - y.to };
      const clipped = svg(this.canvas, "svg", { ...box, viewBox: Object.values(box).join(" ") });
      if (this.round) this.drawRoundGrid(clipped, panel);
      else this.drawAxes(clipped, panel);
      if (!this.round || this.zoomed.x) svg(this.canvas, "rect", { ...box, class: "frame" });
      for (const series of panel.series) this.drawSeries(clipped, panel, series);
    }
    if (!this.panels[0].series.length) {
      svg(this.canvas, "text", { x: BOX.width / 2, y: BOX.bottom / 2, "text-anchor": "middle" }, "Nothing to show");
    }
    this.cursor = svg(this.canvas, "circle", { class: "cursor", r: 0 });
  }

  drawAxes(clipped, panel) {
    const { x, y } = panel;
    const [across, up] = [x.ticks(7), y.ticks(panel.name === "y" ? 7 : 5)];
    const lines = [
      ...across.marks.map(([value]) => `M${x.place(value)} ${y.from}V${y.to}`),
      ...up.marks.map(([value]) => `M${x.from} ${y.place(value)}H${x.to}`),
    ];
    svg(clipped, "path", { class: "grid", d: lines.join("") });
    if (panel.name === "residual") svg(clipped, "path", { class: "frame", d: `M${x.from} ${y.place(0)}H${x.to}` });
    const label = (text, attributes) => svg(this.canvas, "text", { "text-anchor": "middle", ...attributes }, text);
    for (const [value, text] of up.marks) label(text, { x: x.from - 5, y: y.place(value) + 4, "text-anchor": "end" });
    label(up.name, { class: "name", transform: `translate(11 ${(y.from + y.to) / 2}) rotate(-90)` });
    if (panel !== this.panels.at(-1)) return;
    for (const [value, text] of across.marks) label(text, { x: x.place(value), y: y.from + 15 });
    label(across.name, { class: "name", x: (x.from + x.to) / 2, y: y.from + 32 });
  }

  drawRoundGrid(clipped, { x, y }) {
    const trace = (points, kind = "grid") =>
      svg(clipped, "path", { class: kind, d: `M${points.map(([re, im]) => `${x.place(re)} ${y.place(im)}`).join("L")}` });
    const angles = Array.from({ length: 121 }, (_, k) => (k * Math.PI) / 60);
    const circle = (centre, radius) => angles.map((a) => [centre + radius * Math.cos(a), radius * Math.sin(a)]);
    const mark = (re, text) => svg(clipped, "text", { x: x.place(re) - 2, y: y.place(0) + 12, "text-anchor": "end" }, text);
    const edge = this.chart.grid === "smith" ? 1 : this.radius;
    trace([[-edge, 0], [edge, 0]]);
    trace(circle(0, edge), "frame");
    if (this.chart.grid === "polar") {
      trace([[0, -edge], [0, edge]]);
      const rings = linearTicks(0, edge, 5).slice(1);
      const crowded = rings.some((radius) => plain(radius, 3).length > 3);
      rings.forEach((radius, k) => {
        trace(circle(0, radius));
        if (!crowded || k % 2) mark(radius, plain(radius, 3));
      });
      return;
    }
    const reflection = (r, i) => [(r * r + i * i - 1) / ((r + 1) ** 2 + i * i), (2 * i) / ((r + 1) ** 2 + i * i)];
    for (const step of [0.2, 0.5, 1, 2, 5]) {
      trace(circle(step / (1 + step), 1 / (1 + step)));
      for (const sign of [1, -1]) trace(angles.map((a) => reflection(Math.tan(a / 4.001), sign * step)));
      mark((step - 1) / (step + 1), String(step));
    }
  }

  drawSeries(clipped, { x, y }, series) {
    const places = series.x.map((value, k) => [x.place(value), y.place(series.y[k])]);
    const drawn = (k) => k in places && !Number.isNaN(places[k][0] + places[k][1]);
    const dots = series.style === "points";
    let last = [Infinity, Infinity];
    const steps = places.map(([px, py], k) => {
      if (!drawn(k)) return "";
      const at = `${px.toFixed(1)} ${py.toFixed(1)}`;
      if (!dots) return drawn(k - 1) ? `L${at}` : drawn(k + 1) ? `M${at}` : `M${at}m-2 0h4`;
      if (Math.hypot(px - last[0], py - last[1]) < 2 * RING) return ""; // a solid band would hide the line under it
      last = [px, py];
      return `M${at}m${-RING} 0a${RING} ${RING} 0 0 0 ${2 * RING} 0a${RING} ${RING} 0 0 0 ${-2 * RING} 0`;
    });
    const layerDash = series.layer && !chosenLayer() ? dashOf(series.layer)[1] : "";
    svg(clipped, "path", {
      class: "series",
      d: steps.join(""),
      stroke: this.colour(series.group),
      "stroke-width": dots ? 0.9 : series.residual ? 1.1 : 1.5,
      "stroke-dasharray": dots ? "" : series.style === "dashed" ? "5 4" : layerDash,
      opacity: series.muted ? 0.3 : dots ? 0.85 : 1,
    });
  }

  locate(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.canvas.getScreenCTM().inverse());
    const panel = this.panels.find((p) => x >= p.x.from && x <= p.x.to && y >= p.y.to && y <= p.y.from);
    return { x, y, panel };
  }

  hover(event) {
    const { x, y, panel } = this.locate(event);
    let nearest = { distance: HOVER_REACH };
    for (const series of panel?.series ?? []) {
      series.x.forEach((value, k) => {
        const [cx, cy] = [panel.x.place(value), panel.y.place(series.y[k])];
        const distance = Math.hypot(cx - x, cy - y);
        if (distance < nearest.distance) nearest = { distance, series, k, cx, cy };
      });
    }
    if (!nearest.series) return this.endHover();
    for (const [name, value] of Object.entries({ cx: nearest.cx, cy: nearest.cy, r: 5 })) this.cursor.setAttribute(name, value);
    tooltip.textContent = this.describe(panel, nearest.series, nearest.k).join("\n");
    tooltip.hidden = false;
    tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
    tooltip.style.top = `${Math.max(0, event.clientY - tooltip.offsetHeight - 10)}px`;
  }

  describe(panel, series, k) {
    const line = (axis, value) => `${axis.label ?? ""} = ${quantity(value, axis.unit)}`;
    const [x, y] = [series.x[k], series.y[k]];
    const lines = [[...new Set([series.group, series.label])].filter(Boolean).join(", ")];
    if (this.chart.along && series.along?.[k] != null) lines.push(line(this.chart.along, series.along[k]));
    if (this.round) return [...lines, `${plain(Math.hypot(x, y), 4)} at ${plain((Math.atan2(y, x) * 180) / Math.PI, 4)}°`];
    return [...lines, line(panel.x.axis, x), line(panel.y.axis, y)];
  }

  endHover() {
    tooltip.hidden = true;
    this.cursor.setAttribute("r", 0);
  }

  startDrag(event) {
    const start = this.locate(event);
    if (event.button !== 0 || !start.panel) return;
    this.hover(event); // a touch screen has no other way to ask for a value
    this.drag = { ...start, band: svg(this.canvas, "rect", { class: "band" }) };
    this.canvas.setPointerCapture(event.pointerId);
  }

  // The dragged box; a square on round charts, so that circles stay circles.
  draggedBox(event) {
    const [start, end] = [this.drag, this.locate(event)];
    let [width, height] = [Math.abs(end.x - start.x), Math.abs(end.y - start.y)];
    if (this.round) width = height = Math.max(width, height);
    return { x: end.x < start.x ? start.x - width : start.x, y: end.y < start.y ? start.y - height : start.y, width, height };
  }

  moveDrag(event) {
    this.endHover();
    for (const [name, value] of Object.entries(this.draggedBox(event))) this.drag.band.setAttribute(name, value);
  }

  endDrag(event) {
    if (!this.drag) return;
    const [{ x, y, width, height }, { panel, band }] = [this.draggedBox(event), this.drag];
    this.drag = null;
    band.remove();
    if (width < 5 || height < 5) return;
    this.zoom({ ...this.zoomed, x: panel.x.viewBetween(x, x + width), [panel.name]: panel.y.viewBetween(y, y + height) });
  }

  zoom(views) {
    this.drag = null;
    this.zoomed = views;
    this.draw();
  }
}

function addMenu(parent, { label, options, selected }, show) {
  const menu = html(parent, "div", { className: "menu" });
  const select = html(html(menu, "label", { textContent: `${label} ` }), "select");
  for (const option of options) html(select, "option", { textContent: option.name });
  select.selectedIndex = selected;
  select.onchange = () => dispatchEvent(new CustomEvent("choose", { detail: { label, name: options[select.selectedIndex].name } }));
  // Menus with one label move together, so that the whole page shows the same data.
  addEventListener("choose", ({ detail }) => {
    const index = options.findIndex((option) => option.name === detail.name);
    if (detail.label === label && index >= 0) show((select.selectedIndex = index));
  });
  for (const [textContent, ariaLabel, step] of [["‹", "Previous", -1], ["›", "Next", 1]]) {
    html(menu, "button", { textContent, ariaLabel, hidden: options.length < 2 }).onclick = () => {
      select.selectedIndex = (select.selectedIndex + step + options.length) % options.length;
      select.onchange();
    };
  }
}

for (const block of document.querySelectorAll(".charts")) {
  const { menu, arrays } = JSON.parse(block.querySelector("script").textContent);
  let plots = [];
  const show = (index) => {
    figures.replaceChildren();
    plots = (menu.options[index]?.charts ?? []).map((chart) => new Plot(figures, chart, arrays));
  };
  if (menu.label) addMenu(block, menu, show);
  const figures = html(block, "div", { className: "figures" });
  show(menu.selected);
  addEventListener("change", (event) => event.target.name === "layer" && plots.forEach((plot) => plot.draw()));
}

function nameLayers() {
  const text = chosenLayer() || layers.map((layer) => `${layer} ${dashOf(layer)[0]}`).join(", ");
  for (const label of document.querySelectorAll(".plotted")) label.textContent = text;
}
addEventListener("change", nameLayers);
nameLayers();

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), { once: true });
});
