// The front and the Gantt chart. Names only ever go into textContent.
const THINNEST = 0.2; // pixels of a setup or a blocked span that is still drawn
const byId = (id) => document.getElementById(id);

function draw(parent, tag, attributes, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function marks(low, high, count, steps = [1, 2, 5, 10]) {
  const rough = (high - low) / count, power = 10 ** Math.floor(Math.log10(rough));
  const step = steps.find((factor) => factor * power >= rough) * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function axis(objective, from, to) {
  const values = data.points.map((point) => point.values[objective]);
  const least = Math.min(...values), most = Math.max(...values), margin = (most - least) * 0.06 || 1;
  const low = least - margin, high = most + margin;
  return { least, most, marks: marks(low, high, 6), at: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

// Returns a circle for each point, and the ring that marks the chosen one.
function drawFront(svg) {
  const count = data.objectives.length, x = axis(0, 70, 550), y = count > 1 && axis(1, 285, 22);
  const shade = count > 2 && axis(2, 85, 15);
  for (const value of x.marks) {
    draw(svg, "path", { class: "grid", d: `M${x.at(value)} 22V285` });
    draw(svg, "text", { x: x.at(value), y: 297 }, plain(value));
  }
  draw(svg, "text", { x: 310, y: 318 }, data.objectives[0].label);
  for (const value of y ? y.marks : []) {
    draw(svg, "path", { class: "grid", d: `M70 ${y.at(value)}H550` });
    draw(svg, "text", { class: "end", x: 64, y: y.at(value) }, plain(value));
  }
  if (y) draw(svg, "text", { transform: "translate(9 150) rotate(-90)" }, data.objectives[1].label);
  if (shade) {
    const range = `from ${plain(shade.least)} (light) to ${plain(shade.most)} (dark)`;
    draw(svg, "text", { x: 310, y: 9 }, `${data.objectives[2].label}: ${range}`);
  }
  const places = data.points.map(({ values }) => [x.at(values[0]), y ? y.at(values[1]) : 150]);
  if (count === 2) draw(svg, "path", { class: "steps", d: `M${places[0]}` + places.map(([a, b]) => `H${a}V${b}`).join("") });
  const circles = data.points.map((point, i) => {
    const values = data.objectives.map(({ label }, o) => `${label} ${plain(point.values[o])}`);
    const words = `Schedule ${point.number}: ${values.join(", ")}`, [cx, cy] = places[i];
    const r = data.points.length > 60 ? 3 : 5;
    const circle = draw(svg, "circle", { class: "point", cx, cy, r, tabindex: 0, role: "button", "aria-label": words });
    if (shade) circle.style.setProperty("--shade", `hsl(209 60% ${shade.at(point.values[2])}%)`);
    draw(circle, "title", {}, words);
    return circle;
  });
  return { circles, ring: draw(svg, "circle", { class: "ring", r: 9 }) };
}

function drawGantt(plan, room, zoom) {
  const svg = byId("gantt"), side = byId("rows"), m = data.machines.length;
  const row = Math.max(13, Math.min(30, Math.floor(440 / m))), foot = m * row + (dated ? 46 : 0), height = foot + 24;
  const names = data.machines.map((name) => (name.length > 22 ? name.slice(0, 21) + "…" : name));
  const left = 12 + 7 * Math.max(3, ...names.map((name) => name.length)), width = (room - left) * zoom;
  const pixels = (width - 12) / (plan.makespan || 1), at = (ticks) => Number((2 + ticks * pixels).toFixed(2));
  for (const [node, size] of [[side, left], [svg, width]]) {
    node.replaceChildren();
    node.setAttribute("width", size);
    node.setAttribute("height", height);
  }
  names.forEach((name, k) => draw(side, "text", { class: "end", x: left - 6, y: (k + 0.5) * row }, name));
  if (dated) draw(side, "text", { class: "end", x: left - 6, y: m * row + 23 }, "due");
  const steps = data.start !== null || data.clock ? [1.2, 3, 6, 12] : undefined;
  for (const value of marks(0, plan.makespan / data.scale || 1, Math.max(width / (data.start === null ? 90 : 130), 2), steps)) {
    const x = at(value * data.scale), anchor = x < 50 ? "start" : x > width - 50 ? "end" : "middle";
    draw(svg, "path", { class: "grid", d: `M${x} 0V${foot + 3}` });
    draw(svg, "text", { x, y: foot + 13, style: `text-anchor:${anchor}` }, moment(value * data.scale));
  }

  // One path a colour, and one bar for all that share a pixel, keep a million operations quick.
  const paths = { bar0: "", bar1: "", bar2: "", bar3: "", setup: "", blocked: "" }, labels = [];
  const bar = (from, to, k, height) => `M${from} ${k * row + (row - height) / 2}H${to}v${height}H${from}z`;
  for (let k = 0; k < m; k++) {
    const steps = plan.jobs.map((job, t) => ({ job, t, ...job.steps[k] })).sort((a, b) => a.start - b.start);
    let drawn = 0;
    for (const { job, t, ...step } of steps) {
      const [setup, start, end, leave] = [step.setup, step.start, step.end, step.leave].map(at);
      if (start - setup > THINNEST) paths.setup += bar(setup, start, k, 0.6 * row);
      if (leave - end > THINNEST) paths.blocked += bar(end, leave, k, 0.3 * row);
      if (end - drawn < 1 || end <= start) continue;
      const from = start - drawn < 1 && drawn ? drawn : start;
      paths[`bar${(t % 2) + (job.late ? 2 : 0)}`] += bar(from, end, k, row - 2);
      if (end - from > 6.5 * job.name.length + 2) labels.push([(from + end) / 2, (k + 0.5) * row, t % 2, job.name]);
      drawn = end;
    }
  }
  for (const [name, d] of Object.entries(paths)) draw(svg, "path", { class: name, d });
  for (const [x, y, ink, name] of labels) draw(svg, "text", { class: `ink${ink}`, x, y }, name);

  const roomy = width / plan.jobs.length > 40, size = roomy ? 4 : 2.5;
  const inView = plan.jobs.filter((job) => job.due !== null && job.due <= plan.makespan);
  inView.sort((a, b) => a.due - b.due).forEach((job, rank) => {
    const x = at(Math.max(job.due, 0)), y = m * row + 8 + (rank % 4) * 10;
    const mark = `M${x - size} ${y}l${size} ${-size}l${size} ${size}l${-size} ${size}z`;
    draw(svg, "path", { class: job.late ? "overdue" : "due", d: mark + (job.late ? `M${x} ${y}H${at(job.end)}` : "") });
    if (roomy) draw(svg, "text", { class: "end", x: x - 7, y }, job.name.slice(0, 14));
  });

  svg.onmousemove = ({ offsetX, offsetY }) => {
    const k = Math.floor(offsetY / row);
    byId("pointed").textContent = k < m ? whatIsOn(plan, k, (offsetX - 2) / pixels) : "";
  };
}

function whatIsOn(plan, k, time) {
  const job = plan.jobs.find(({ steps }) => steps[k].setup <= time && time < steps[k].leave);
  if (!job) return "";
  const { setup, start, end, leave } = job.steps[k];
  const during = (from, to) => `${data.machines[k]}: ${moment(from)} to ${moment(to)}`;
  if (time < start) return `Setup for ${job.name} on ${during(setup, start)}`;
  if (time < end) return `${job.name} on ${during(start, end)}`;
  return `${job.name} blocks ${during(end, leave)}`;
}
