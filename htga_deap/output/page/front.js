// The chart of the front. It also shows a sequence given by the user, if all its objective values are known.
const plottedPoints = data.points.filter((point) => point.values);
const titleOf = (point) => (point.number === null ? "Your sequence" : `Schedule ${point.number}`);

// Returns the axis that maps an objective's values to the range `from` to `to`. Times in minutes or seconds are shown
// in hours if the largest is above ten hours.
function axisOf(objective, from, to) {
  const { label, heading, time } = data.objectives[objective];
  const values = plottedPoints.map((point) => point.values[objective]);
  const least = Math.min(...values);
  const most = Math.max(...values);
  const inHours = time && data.unitSeconds < 3600 && most * data.unitSeconds > 10 * 3600;
  const unit = inHours ? 3600 / data.unitSeconds : 1;
  const margin = (most - least) * 0.06 || Math.max(0.02 * Math.abs(most), 1);
  const low = least - margin;
  const high = most + margin;
  return {
    least,
    most,
    title: inHours ? `${label} (hours)` : heading,
    marks: marks((least < 0 ? low : Math.max(low, 0)) / unit, high / unit, 6).map((mark) => [mark * unit, formatNumber(mark)]),
    at: (value) => from + ((value - low) / (high - low)) * (to - from),
  };
}

// Formats a value of the objective with this index.
function valueText(objective, value) {
  return data.objectives[objective].time ? formatWithUnits(value * data.scale) : formatNumber(value);
}

// Draws the grid and the axis titles. `y` is false without a second objective, and `shade` without a third.
function drawAxes(svg, x, y, shade) {
  for (const [value, text] of x.marks) {
    draw(svg, "path", { class: "grid", d: `M${x.at(value)} 22V285` });
    draw(svg, "text", { x: x.at(value), y: 297 }, text);
  }
  draw(svg, "text", { x: 310, y: 318 }, x.title);
  for (const [value, text] of y ? y.marks : []) {
    draw(svg, "path", { class: "grid", d: `M70 ${y.at(value)}H550` });
    draw(svg, "text", { class: "end", x: 64, y: y.at(value) }, text);
  }
  if (y) draw(svg, "text", { transform: "translate(9 150) rotate(-90)" }, y.title);
  if (shade) {
    const range = `from ${valueText(2, shade.least)} (light) to ${valueText(2, shade.most)} (dark)`;
    draw(svg, "text", { x: 310, y: 9 }, `${data.objectives[2].label}: ${range}`);
  }
}

// Draws the front. Returns a circle for each point, and the ring that marks the chosen point.
function drawFront(svg) {
  const count = data.objectives.length;
  const x = axisOf(0, 70, 550);
  const y = count > 1 && axisOf(1, 285, 22);
  const shade = count > 2 && axisOf(2, 85, 15); // the third objective sets a point's lightness, in percent
  drawAxes(svg, x, y, shade);
  const coordinatesOf = ({ values }) => [x.at(values[0]), y ? y.at(values[1]) : 150];
  const steps = plottedPoints.filter((point) => point.number !== null).map(coordinatesOf);
  if (count === 2) draw(svg, "path", { class: "steps", d: `M${steps[0]}` + steps.map(([a, b]) => `H${a}V${b}`).join("") });
  const circles = plottedPoints.map((point) => {
    const values = data.objectives.map(({ label }, o) => `${label} ${valueText(o, point.values[o])}`);
    const words = `${titleOf(point)}: ${values.join(", ")}`;
    const [cx, cy] = coordinatesOf(point);
    const r = plottedPoints.length > 60 ? 3 : 5;
    const circle = draw(svg, "circle", { class: "point", cx, cy, r, tabindex: 0, role: "button", "aria-label": words });
    if (shade) circle.style.setProperty("--shade", `hsl(209 60% ${shade.at(point.values[2])}%)`);
    if (point.number === null) {
      circle.style.setProperty("--shade", "var(--amber)");
      draw(svg, "text", { x: Math.min(cx, 525), y: cy - 17 }, titleOf(point));
    }
    draw(circle, "title", {}, words);
    return circle;
  });
  return { circles, ring: draw(svg, "circle", { class: "ring", r: 9 }) };
}
