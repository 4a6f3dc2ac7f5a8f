// Line plots, scatter plots and histograms, in SVG.

/** An axis that holds `values`, in SI, between two pixels: its ticks, and where a value falls. */
function layAxis(axis, values, from, to, tickCount) {
  const warp = (value) => (axis.log ? Math.log10(value / axis.unit.size) : value / axis.unit.size);
  let [low, high] = extent([...values, ...axis.reaches].map(warp).filter(Number.isFinite));
  if (axis.ceiling !== null && warp(axis.ceiling) > low) high = Math.min(high, warp(axis.ceiling));
  if (!(low <= high)) [low, high] = [0, 1];
  if (high - low <= 1e-5 * Math.abs(high)) {
    const margin = Math.abs(high) / 10 || 1;
    [low, high] = [low === 0 ? 0 : low - margin, high + margin];
  }
  // A few distinct values stand clear of the sides.
  const margin = (axis.is_clock ? 0 : new Set(values).size < 5 && !axis.reaches.length ? 0.2 : 0.04) * (high - low);
  [low, high] = [low === 0 && !axis.log ? 0 : low - margin, high + margin];
  const marks = axis.log ? logTicks(low, high, tickCount) : ticks(low, high, tickCount);
  return {
    place: (value) => from + ((warp(value) - low) / (high - low)) * (to - from),
    ticks: marks.map((mark) => ({ value: mark * axis.unit.size, text: figures(mark, 7) })),
  };
}

/** Round numbers whose logarithms lie from `low` to `high`. */
function logTicks(low, high, count) {
  if (high - low < 1) return ticks(10 ** low, 10 ** high, count);
  if (high - low > count / 2.5) return ticks(low, high, Math.min(count, high - low)).map((k) => 10 ** k);
  const powers = ticks(Math.floor(low), Math.ceil(high), Math.ceil(high) - Math.floor(low));
  const marks = powers.flatMap((k) => [1, 2, 5].map((factor) => factor * 10 ** k));
  return marks.filter((mark) => mark >= 10 ** low && mark <= 10 ** high);
}

/** A line's dashes. Neighbours differ, so that two which coincide both show, and so do two of one colour. */
const dashesOf = (number) => [[], [7, 5], [2, 3], [11, 3]][(number % 2) + 2 * (Math.floor(number / 8) % 2)];

class Plot {
  constructor(figure) {
    Object.assign(this, dataOf(figure));
    this.svg = figure.querySelector("svg");
    this.svg.setAttribute("aria-label", this.title);
    const named = this.series.filter((series) => series.name);
    const dashes = ({ style, colour }) => (style === "dots" ? [3, 4] : dashesOf(colour));
    const legend = named.map((series) => element("span", {}, swatch(series.colour, dashes(series)), series.name));
    figure.prepend(element("figcaption", {}, element("b", {}, this.title), this.remark));
    figure.append(element("div", { className: "legend" }, ...legend));
    this.svg.onpointermove = (event) => this.read(event);
    this.svg.onpointerleave = () => this.reading.replaceChildren();
    addEventListener("clock", (event) => this.showTime(event.detail));
    onWidth(figure, () => this.draw());
  }

  add(parent, tag, attributes, text = "") {
    const made = document.createElementNS(this.svg.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
    made.textContent = text;
    return parent.appendChild(made);
  }

  draw() {
    const { svg } = this;
    svg.replaceChildren();
    // With a box of its own, the plot shrinks to fit a sheet of paper.
    svg.setAttribute("viewBox", `0 0 ${svg.clientWidth} ${svg.clientHeight}`);
    const box = (this.box = { top: 28, right: svg.clientWidth - 8, bottom: svg.clientHeight - 38 });
    const points = this.series.flatMap(reachOf);
    const y = layAxis(this.y, points.map((point) => point[1]), box.bottom, box.top, 6);
    box.left = 10 + 7 * Math.max(2, ...y.ticks.map((tick) => tick.text.length));
    const lay = (count) => layAxis(this.x, points.map((point) => point[0]), box.left, box.right, count);
    const room = ({ ticks }) => ticks.reduce((sum, tick) => sum + 7 * tick.text.length + 18, 0);
    const x = [8, 6, 4, 3].map(lay).find((axis) => room(axis) <= box.right - box.left) ?? lay(2);
    this.place = (point) => [x.place(point[0]), y.place(point[1])];
    const label = (x, y, anchor, text) => this.add(svg, "text", { x, y, "text-anchor": anchor }, text);
    const rule = (d) => this.add(svg, "path", { d, class: "grid" });
    for (const { value, text } of y.ticks) {
      rule(`M${box.left} ${y.place(value)}H${box.right}`);
      label(box.left - 6, y.place(value) + 4, "end", text);
    }
    for (const { value, text } of x.ticks) {
      rule(`M${x.place(value)} ${box.top}V${box.bottom + 4}`);
      label(x.place(value), box.bottom + 17, "middle", text);
    }
    label(0, 15, "start", titled(this.y.label, this.y.unit));
    label((box.left + box.right) / 2, box.bottom + 34, "middle", titled(this.x.label, this.x.unit));
    // A nested picture clips what passes the ceiling.
    const [width, height] = [svg.clientWidth, box.bottom - box.top + 8];
    const viewBox = `0 ${box.top - 4} ${width} ${height}`;
    const style = `width: ${width}px; height: ${height}px; overflow: hidden`;
    const inner = this.add(svg, "svg", { y: box.top - 4, width, height, viewBox, style });
    this.series.forEach((series) => this.drawSeries(inner, series));
    this.cursor = this.add(svg, "path", { class: "cursor" });
    this.reading = this.add(svg, "g", {});
    this.showTime(this.time);
  }

  drawSeries(parent, { name, style, colour, points }) {
    const at = points.map(this.place).filter((point) => point.every(Number.isFinite));
    const paint = `stroke: var(${colourName(colour)}); fill: none; stroke-linejoin: round`;
    const stroke = (parts, width, more) =>
      parts.length && this.add(parent, "path", { d: parts.join(""), "stroke-width": width, style: paint, ...more });
    const dots = at.map((point) => `M${point}h0`);
    const round = { "stroke-linecap": "round" };
    if (style === "bars") {
      const width = at.length > 1 ? at[1][0] - at[0][0] : 30;
      stroke(at.map((point) => `M${point}V${this.box.bottom}`), Math.max(width - 1.5, 1));
    } else if (style === "dots") {
      stroke(dots, at.length > 300 ? 3 : 5, { ...round, opacity: 0.65 });
    } else {
      stroke(at.map((point, k) => `${k ? "L" : "M"}${point}`), 2, { "stroke-dasharray": (name && dashesOf(colour).join(" ")) || "none" });
      if (at.length <= 12) stroke(dots, 7, round);
    }
  }

  showTime(time) {
    this.time = time;
    if (!this.x.is_clock || time === undefined) return;
    this.cursor.setAttribute("d", `M${this.place([time, 0])[0]} ${this.box.top}V${this.box.bottom}`);
  }

  /** Labels the point nearest to the pointer. */
  read(event) {
    const { left, top, width } = this.svg.getBoundingClientRect();
    let best = { distance: 60 };
    for (const { points, colour } of this.series) {
      for (const point of points) {
        const [x, y] = this.place(point);
        const distance = Math.hypot(left + x - event.clientX, top + y - event.clientY);
        if (distance < best.distance && y > this.box.top - 4) best = { distance, point, colour, x, y };
      }
    }
    this.reading.replaceChildren();
    const { point, colour, x, y } = best;
    if (!point) return;
    const text = `${quantity(point[1], this.y.unit)} at ${quantity(point[0], this.x.unit)}`;
    const place = { x: clamp(x, 80, width - 80), y: y - 10, "text-anchor": "middle", class: "reading" };
    this.add(this.reading, "circle", { cx: x, cy: y, r: 4.5, style: `fill: var(${colourName(colour)})` });
    this.add(this.reading, "text", place, text);
  }
}

/** The points that the axes must hold: a bar reaches half a step to each side. */
function reachOf({ style, points }) {
  if (style !== "bars" || points.length < 2) return points;
  const half = (points[1][0] - points[0][0]) / 2;
  return points.flatMap(([x, y]) => [[x - half, y], [x + half, y]]);
}

document.querySelectorAll(".plot").forEach((figure) => new Plot(figure));
