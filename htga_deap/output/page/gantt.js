// Drawing one panel of the Gantt chart: the interval that is in view, or one interval of the printed chart.
// The chart has a row for each machine, and one for each stage's lags. `k` is a row's index in data.rows.
const CHAR_WIDTH = 6.2, LABEL_HEIGHT = 12; // all lengths here are in pixels
const HEADER_HEIGHT = 20, ROW_HEIGHT = 47, BAR_HEIGHT = 32, DUE_ROW_HEIGHT = 46, FOOTER_HEIGHT = 20;
const MAX_LABEL_DISTANCE = 60; // when zoomed out, a label farther than this from its bar is left out
const DUE_LEVELS = 4; // due date marks cycle through this many heights, to overlap less
const MIN_WIDTH = 0.2; // a narrower setup or blocked period is not drawn

const rowTop = (k) => HEADER_HEIGHT + k * ROW_HEIGHT;
const barMiddle = (k) => rowTop(k + 1) - BAR_HEIGHT / 2 - 2;
const chartBottom = rowTop(data.rows.length) + (hasDueDates ? DUE_ROW_HEIGHT : 0);
const chartHeight = chartBottom + FOOTER_HEIGHT;
// Returns the SVG path of a rectangle.
const box = (left, right, middle, height) => `M${left} ${middle - height / 2}H${right}v${height}H${left}z`;

// Returns the SVG path of an operation's lag: a line that falls from the operation's end to the lag's end.
function lagLine(axis, { machine, end, lagEnd }) {
  const k = data.lagRows[machine.stage];
  return lagEnd > end ? `M${axis.x(end)} ${rowTop(k)}L${axis.x(lagEnd)} ${rowTop(k + 1)}` : "";
}

// Returns the chart width at which every bar gets a label.
const legibleWidth = (plan) => plan.widthInLabels * LABEL_HEIGHT;

// Returns the first text that fits in a bar, or else the last text rotated, or null if that does not fit either.
function fitLabel(texts, from, to, y) {
  const x = (from + to) / 2;
  const text = texts.find((candidate) => candidate.length * CHAR_WIDTH + 2 < to - from);
  if (text) return { text, attributes: { x, y } };
  return to - from > 0.85 * LABEL_HEIGHT ? { text: texts.at(-1), attributes: { transform: `translate(${x - 0.5} ${y}) rotate(-90)` } } : null;
}

// Draws the names of the rows, cut to `longest` characters, and returns their width.
function drawRowNames(svg, longest) {
  const names = data.rows.map((name) => (name.length > longest ? `${name.slice(0, longest - 4)}…${name.slice(-3)}` : name));
  const width = 12 + 7 * Math.max(3, ...names.map((name) => name.length));
  svg.replaceChildren();
  svg.setAttribute("width", width);
  svg.setAttribute("height", chartHeight);
  names.forEach((name, k) => draw(svg, "text", { class: "end name", x: width - 6, y: barMiddle(k) }, name));
  if (hasDueDates) draw(svg, "text", { class: "end", x: width - 6, y: chartBottom - DUE_ROW_HEIGHT / 2 }, "due");
  return width;
}

// The part of a plan's Gantt chart between the x coordinates `left` and `right`.
class GanttPanel {
  constructor(svg, plan, axis, left, right) {
    Object.assign(this, { svg, plan, axis, left, right });
    this.since = axis.moment(left);
    this.until = axis.moment(right);
    this.isLegible = axis.width >= legibleWidth(plan) - 1;
    // One SVG path per colour keeps the chart fast with many operations. The keys are classes in report.css. Bars alternate
    // between bar0 and bar1, or bar2 and bar3 if late. A leader is the line from a bar to a label above it.
    this.paths = { setup: "", blocked: "", lag: "", bar0: "", bar1: "", bar2: "", bar3: "", leader: "" };
    this.labels = [];
  }

  // Replaces the content of the SVG element with this panel.
  draw() {
    const { svg, left, right } = this;
    svg.replaceChildren();
    svg.setAttribute("width", right - left);
    svg.setAttribute("height", chartHeight);
    svg.setAttribute("viewBox", `${left} 0 ${right - left} ${chartHeight}`);
    this.drawClosed();
    this.drawTime();
    this.plan.rows.forEach((row) => this.addRow(row));
    if (hasLags) this.plan.rows.forEach((row) => this.addLags(row));
    for (const [name, d] of Object.entries(this.paths)) draw(svg, "path", { class: name, d });
    for (const { text, attributes, textColour } of this.labels) draw(svg, "text", { class: `label ink${textColour}`, ...attributes }, text);
    if (hasDueDates) this.drawDueDates();
  }

  // Shades the periods in which each machine is closed.
  drawClosed() {
    const boxes = data.machines.flatMap((machine) =>
      closedWithin(machine, this.since, this.until).map(([from, to]) => box(this.axis.x(from), this.axis.x(to), rowTop(machine.row + 0.5), ROW_HEIGHT)),
    );
    draw(this.svg, "path", { class: "closed", d: boxes.join("") });
  }

  // Draws the time axis: its marks, a line at each midnight, and the names of the days.
  drawTime() {
    const { svg, axis, left, right } = this;
    for (const [x, text] of axis.marks(left, right)) {
      draw(svg, "path", { class: "grid", d: `M${x} ${HEADER_HEIGHT}V${chartBottom + 3}` });
      const half = (text.length * CHAR_WIDTH) / 2;
      if (left <= x - half && x + half <= right) draw(svg, "text", { x, y: chartBottom + 12 }, text);
    }
    for (const [start, end, text] of axis.days(left, right)) {
      draw(svg, "path", { class: "midnight", d: `M${start} 0V${chartBottom}` });
      const [from, to] = [Math.max(start, left), Math.min(end, right)];
      const letters = (to - from) / (1.2 * CHAR_WIDTH);
      if (letters > 3) draw(svg, "text", { class: "day", x: (from + to) / 2, y: HEADER_HEIGHT / 2 }, letters > text.length ? text : text.slice(0, 3));
    }
  }

  // Splits a period where the machine is closed, and returns the [left, right] of each open piece that is in view.
  pieces(machine, since, until) {
    const open = openWithin(machine, Math.max(since, this.since), Math.min(until, this.until));
    return open.map((piece) => piece.map((moment) => this.axis.x(moment)));
  }

  // Adds the visible operations of one machine to the paths and labels.
  addRow(row) {
    const outside = [];
    let drawn = -Infinity;
    for (const operation of row.slice(firstWhere(row, ({ leave }) => leave > this.since))) {
      if (operation.setup >= this.until) break;
      if (!this.isLegible && this.axis.x(operation.leave) - drawn < 1) continue; // at most one bar per pixel
      drawn = this.axis.x(operation.leave);
      this.addThin("setup", operation, operation.setup, operation.start, 0.5 * BAR_HEIGHT);
      this.addThin("blocked", operation, operation.end, operation.leave, 0.2 * BAR_HEIGHT);
      this.addBar(operation, outside);
    }
    if (outside.length) this.addOutside(outside, row[0].machine.row);
  }

  // Adds the visible lags that follow the operations of one machine.
  addLags(row) {
    const inView = row.filter(({ end, lagEnd }) => end < this.until && lagEnd > this.since);
    this.paths.lag += inView.map((operation) => lagLine(this.axis, operation)).join("");
  }

  // Adds a setup or a blocked period to the path with this name.
  addThin(name, { machine }, since, until, height) {
    for (const [from, to] of this.pieces(machine, since, until)) {
      if (to - from > MIN_WIDTH) this.paths[name] += box(from, to, barMiddle(machine.row), height);
    }
  }

  // Adds an operation's bar and its label. A label that does not fit in the bar is appended to `outside`.
  addBar({ job, machine, rank, start, end }, outside) {
    const pieces = this.pieces(machine, start, end);
    if (!pieces.length) return;
    const shade = `bar${(rank % 2) + (job.late ? 2 : 0)}`;
    const y = barMiddle(machine.row);
    // A white gap separates the bar from the next one, even in black-and-white print.
    for (const [from, to] of pieces) this.paths[shade] += box(from, Math.max(to - 1, from + 1), y, BAR_HEIGHT);
    if (pieces.length > 1) this.paths[shade] += box(pieces[0][0], pieces.at(-1)[0], y, 3);
    const [from, to] = pieces.reduce((longest, piece) => (piece[1] - piece[0] > longest[1] - longest[0] ? piece : longest));
    const fullLabel = data.shortLabels ? job.name : `${job.shortLabel}: ${job.name}`;
    const label = fitLabel([fullLabel, job.shortLabel], from, to, y);
    if (label) this.labels.push({ ...label, textColour: rank % 2 });
    else outside.push({ bar: (from + to) / 2, text: job.shortLabel, half: ((job.shortLabel.length + 0.6) * CHAR_WIDTH) / 2 });
  }

  // Adds labels above their bars, moved right to avoid overlaps but kept within the panel.
  addOutside(labels, k) {
    let edge = this.left;
    const shown = labels.filter((label) => {
      label.x = Math.max(label.bar, edge + label.half);
      if (!this.isLegible && label.x - label.bar > MAX_LABEL_DISTANCE) return false;
      edge = label.x + label.half;
      return true;
    });
    edge = this.right;
    const top = barMiddle(k) - BAR_HEIGHT / 2;
    for (const label of shown.reverse()) {
      const x = Math.min(label.x, edge - label.half);
      edge = x - label.half;
      this.labels.push({ text: label.text, attributes: { x, y: top - 8 }, textColour: 1 });
      this.paths.leader += `M${label.bar} ${top + 5}L${x} ${top - 3}`;
    }
  }

  // Marks each due date, and draws a line from it to the completion time of a late job.
  drawDueDates() {
    const { svg, axis } = this;
    const inView = this.plan.jobs.filter(({ due, end }) => due !== null && due <= this.until && Math.max(due, end) >= this.since);
    inView.sort((a, b) => a.due - b.due);
    const marksOverlap = inView.some(({ due }, rank) => due === inView[rank + DUE_LEVELS]?.due);
    const hasRoomForLabels = (this.right - this.left) / inView.length > 40 && !marksOverlap;
    inView.forEach((job, rank) => {
      const x = axis.x(Math.max(job.due, 0));
      const y = chartBottom - DUE_ROW_HEIGHT + 8 + (rank % DUE_LEVELS) * 10;
      const line = job.late ? `M${x} ${y}H${axis.x(job.end)}` : "";
      draw(svg, "path", { class: job.late ? "overdue" : "due", d: `M${x - 4} ${y}l4 -4l4 4l-4 4z${line}` });
      if (hasRoomForLabels) draw(svg, "text", { class: "end", x: x - 7, y }, job.shortLabel);
    });
    svg.append(...svg.querySelectorAll(".overdue")); // draws the marks of late jobs over the others
  }
}

// Highlights the bars and lags of some jobs, and connects the consecutive operations of each job.
function drawRoutes(svg, axis, jobs) {
  svg.querySelector(".routes")?.remove();
  svg.classList.toggle("highlighting", jobs.length > 0);
  const group = draw(svg, "g", { class: "routes" });
  for (const { route, late, shortLabel } of jobs) {
    const spans = route.map(({ start, end, machine }) => [axis.x(start), axis.x(end), barMiddle(machine.row)]);
    // A connector leads from the end of a bar, along its lag, to the start of the next bar.
    const connectors = spans.map(([from, to, y], i) => `${i ? `L${from} ${y}` : ""}M${to} ${y}${lagLine(axis, route[i]).replace("M", "L")}`);
    draw(group, "path", { class: "connector", d: connectors.join("") });
    if (hasLags) draw(group, "path", { class: "lag", d: route.map((operation) => lagLine(axis, operation)).join("") });
    for (const [from, to, y] of spans) {
      draw(group, "path", { class: late ? "stop late" : "stop", d: box(from, Math.max(to, from + 1), y, BAR_HEIGHT) });
      const label = fitLabel([shortLabel], from, to, y);
      if (label) draw(group, "text", label.attributes, shortLabel);
    }
  }
}
