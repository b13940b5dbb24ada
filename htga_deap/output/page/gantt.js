// Drawing a stretch of the Gantt chart: what is in view, or one strip of a printed page.
const LETTER = 6.2, SLOT = 12; // pixels: the width of a letter, and the height of a label
const HEAD = 20, ROW = 47, BAR = 32, DUE_ROW = 46, FOOT = 20;
const FARTHEST_LABEL = 60; // from its bar; on a chart that is zoomed out, others are left out
const DUE_LEVELS = 4; // on which the marks of due dates take turns
const THINNEST = 0.2; // of a setup or a blocked span that is still drawn

const rowTop = (k) => HEAD + k * ROW;
const barMiddle = (k) => rowTop(k + 1) - BAR / 2 - 2;
const chartFoot = rowTop(data.machines.length) + (dated ? DUE_ROW : 0);
const chartHeight = chartFoot + FOOT;
const box = (left, right, middle, height) => `M${left} ${middle - height / 2}H${right}v${height}H${left}z`;

// The width at which every bar has a label.
const legibleWidth = (plan) => plan.slots * SLOT;

// Upright, if it is too long for the bar. Null if the bar is too short for either.
function labelIn(texts, from, to, y) {
  const x = (from + to) / 2;
  const text = texts.find((one) => one.length * LETTER + 2 < to - from);
  if (text) return { text, place: { x, y } };
  return to - from > 0.85 * SLOT ? { text: texts.at(-1), place: { transform: `translate(${x - 0.5} ${y}) rotate(-90)` } } : null;
}

// Returns its width.
function drawRowNames(svg, longest) {
  const names = data.machines.map(({ name }) => (name.length > longest ? `${name.slice(0, longest - 4)}…${name.slice(-3)}` : name));
  const width = 12 + 7 * Math.max(3, ...names.map((name) => name.length));
  svg.replaceChildren();
  svg.setAttribute("width", width);
  svg.setAttribute("height", chartHeight);
  names.forEach((name, k) => draw(svg, "text", { class: "end name", x: width - 6, y: barMiddle(k) }, name));
  if (dated) draw(svg, "text", { class: "end", x: width - 6, y: chartFoot - DUE_ROW / 2 }, "due");
  return width;
}

class Strip {
  constructor(svg, plan, axis, left, right) {
    Object.assign(this, { svg, plan, axis, left, right });
    this.since = axis.moment(left);
    this.until = axis.moment(right);
    this.isLegible = axis.width >= legibleWidth(plan) - 1;
    // One path a colour keeps many operations quick.
    this.paths = { setup: "", blocked: "", bar0: "", bar1: "", bar2: "", bar3: "", leader: "" };
    this.labels = [];
  }

  draw() {
    const { svg, left, right } = this;
    svg.replaceChildren();
    svg.setAttribute("width", right - left);
    svg.setAttribute("height", chartHeight);
    svg.setAttribute("viewBox", `${left} 0 ${right - left} ${chartHeight}`);
    this.drawClosed();
    this.drawTime();
    this.plan.rows.forEach((row) => this.addRow(row));
    for (const [name, d] of Object.entries(this.paths)) draw(svg, "path", { class: name, d });
    for (const { text, place, ink } of this.labels) draw(svg, "text", { class: `label ink${ink}`, ...place }, text);
    if (dated) this.drawDueDates();
  }

  drawClosed() {
    const boxes = data.machines.flatMap((machine, k) =>
      closedWithin(machine, this.since, this.until).map(([from, to]) => box(this.axis.x(from), this.axis.x(to), rowTop(k + 0.5), ROW)),
    );
    draw(this.svg, "path", { class: "closed", d: boxes.join("") });
  }

  drawTime() {
    const { svg, axis, left, right } = this;
    for (const [x, text] of axis.marks(left, right)) {
      draw(svg, "path", { class: "grid", d: `M${x} ${HEAD}V${chartFoot + 3}` });
      const half = (text.length * LETTER) / 2;
      if (left <= x - half && x + half <= right) draw(svg, "text", { x, y: chartFoot + 12 }, text);
    }
    for (const [start, end, text] of axis.days(left, right)) {
      draw(svg, "path", { class: "midnight", d: `M${start} 0V${chartFoot}` });
      const [from, to] = [Math.max(start, left), Math.min(end, right)];
      const letters = (to - from) / (1.2 * LETTER);
      if (letters > 3) draw(svg, "text", { class: "day", x: (from + to) / 2, y: HEAD / 2 }, letters > text.length ? text : text.slice(0, 3));
    }
  }

  pieces(machine, since, until) {
    const open = openWithin(machine, Math.max(since, this.since), Math.min(until, this.until));
    return open.map((piece) => piece.map((moment) => this.axis.x(moment)));
  }

  addRow(row) {
    const outside = [];
    let drawn = -Infinity;
    for (const step of row.slice(firstWhere(row, ({ leave }) => leave > this.since))) {
      if (step.setup >= this.until) break;
      if (!this.isLegible && this.axis.x(step.leave) - drawn < 1) continue; // one bar a pixel
      drawn = this.axis.x(step.leave);
      this.addThin("setup", step, step.setup, step.start, 0.5 * BAR);
      this.addThin("blocked", step, step.end, step.leave, 0.2 * BAR);
      this.addBar(step, outside);
    }
    if (outside.length) this.addOutside(outside, row[0].k);
  }

  addThin(name, { machine, k }, since, until, height) {
    for (const [from, to] of this.pieces(machine, since, until)) {
      if (to - from > THINNEST) this.paths[name] += box(from, to, barMiddle(k), height);
    }
  }

  addBar({ job, machine, k, turn, start, end }, outside) {
    const pieces = this.pieces(machine, start, end);
    if (!pieces.length) return;
    const shade = `bar${(turn % 2) + (job.late ? 2 : 0)}`;
    const y = barMiddle(k);
    // A sliver of white parts it from the next bar, on paper without colour too.
    for (const [from, to] of pieces) this.paths[shade] += box(from, Math.max(to - 1, from + 1), y, BAR);
    if (pieces.length > 1) this.paths[shade] += box(pieces[0][0], pieces.at(-1)[0], y, 3);
    const [from, to] = pieces.reduce((longest, piece) => (piece[1] - piece[0] > longest[1] - longest[0] ? piece : longest));
    const inFull = data.tags ? job.name : `${job.tag}: ${job.name}`;
    const label = labelIn([inFull, job.tag], from, to, y);
    if (label) this.labels.push({ ...label, ink: turn % 2 });
    else outside.push({ bar: (from + to) / 2, text: job.tag, half: ((job.tag.length + 0.6) * LETTER) / 2 });
  }

  // Labels above their bars, pushed to the right until none overlaps, and back from the edge.
  addOutside(labels, k) {
    let edge = this.left;
    const shown = labels.filter((label) => {
      label.x = Math.max(label.bar, edge + label.half);
      if (!this.isLegible && label.x - label.bar > FARTHEST_LABEL) return false;
      edge = label.x + label.half;
      return true;
    });
    edge = this.right;
    const top = barMiddle(k) - BAR / 2;
    for (const label of shown.reverse()) {
      const x = Math.min(label.x, edge - label.half);
      edge = x - label.half;
      this.labels.push({ text: label.text, place: { x, y: top - 8 }, ink: 1 });
      this.paths.leader += `M${label.bar} ${top + 5}L${x} ${top - 3}`;
    }
  }

  drawDueDates() {
    const { svg, axis } = this;
    const inView = this.plan.jobs.filter(({ due, end }) => due !== null && due <= this.until && Math.max(due, end) >= this.since);
    inView.sort((a, b) => a.due - b.due);
    const coincide = inView.some(({ due }, rank) => due === inView[rank + DUE_LEVELS]?.due);
    const isRoomy = (this.right - this.left) / inView.length > 40 && !coincide;
    inView.forEach((job, rank) => {
      const x = axis.x(Math.max(job.due, 0));
      const y = chartFoot - DUE_ROW + 8 + (rank % DUE_LEVELS) * 10;
      const line = job.late ? `M${x} ${y}H${axis.x(job.end)}` : "";
      draw(svg, "path", { class: job.late ? "overdue" : "due", d: `M${x - 4} ${y}l4 -4l4 4l-4 4z${line}` });
      if (isRoomy) draw(svg, "text", { class: "end", x: x - 7, y }, job.tag);
    });
    svg.append(...svg.querySelectorAll(".overdue")); // on top
  }
}

// Outlines the bars of some jobs, and joins those of each.
function drawRoutes(svg, axis, jobs) {
  svg.querySelector(".routes")?.remove();
  svg.classList.toggle("following", jobs.length > 0);
  const group = draw(svg, "g", { class: "routes" });
  for (const { route, late, tag } of jobs) {
    const spans = route.map(({ start, end, k }) => [axis.x(start), axis.x(end), barMiddle(k)]);
    const joints = spans.slice(1).map(([from, , y], i) => `M${spans[i][1]} ${spans[i][2]}L${from} ${y}`);
    draw(group, "path", { class: "joint", d: joints.join("") });
    for (const [from, to, y] of spans) {
      draw(group, "path", { class: late ? "stop late" : "stop", d: box(from, Math.max(to, from + 1), y, BAR) });
      const label = labelIn([tag], from, to, y);
      if (label) draw(group, "text", label.place, tag);
    }
  }
}
