// The interactive Gantt chart: zooming, scrolling, searching, highlighting a job's route, and printing.
const PRINT_WIDTH = 1020; // pixels
const MAX_PANELS = 80; // in a printed chart
const MAX_HIGHLIGHTED = 60; // jobs
const NARROW_SCREEN = 600; // pixels

// Returns text in lower case and without accents, for comparison.
const searchable = (text) => text.trim().toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");

// The Gantt chart on the page, with its controls.
class Viewer {
  constructor() {
    this.scroller = byId("scroll");
    this.svg = byId("gantt");
    this.found = []; // the jobs that match the search
    this.scroller.onscroll = () => this.draw();
    byId("zoom").oninput = window.onresize = () => this.layOut();
    byId("find").oninput = () => this.find(true);
    this.svg.onmousemove = (event) => this.highlight(this.jobUnder(event));
    this.svg.onmouseleave = () => this.highlight(null);
    this.svg.onclick = (event) => this.search(this.jobUnder(event)?.name ?? "", false);
    window.onbeforeprint = () => this.print();
  }

  // Displays another plan, keeping the zoom and the search.
  show(plan) {
    this.plan = plan;
    this.layOut();
    this.find(false);
  }

  // Sizes the chart for the window and the zoom. At zoom 0 the whole plan is in view; at 1 every bar has a label;
  // and at 2 the chart is 8 times as wide as at 1.
  layOut() {
    const middle = this.axis && this.scroller.scrollLeft && this.axis.moment(this.scroller.scrollLeft + this.viewWidth / 2);
    drawRowNames(byId("rows"), window.innerWidth < NARROW_SCREEN ? 9 : 22);
    this.viewWidth = this.scroller.clientWidth;
    const legible = Math.max(legibleWidth(this.plan) / this.viewWidth, 1);
    const zoom = Number(byId("zoom").value);
    const width = this.viewWidth * (zoom <= 1 ? legible ** zoom : legible * 8 ** (zoom - 1));
    this.axis = new TimeAxis(this.plan, width);
    byId("track").style.width = `${Math.floor(width)}px`;
    if (middle) this.scroller.scrollLeft = this.axis.x(middle) - this.viewWidth / 2;
    this.draw();
  }

  // Draws the part of the chart that is scrolled into view.
  draw() {
    const left = this.scroller.scrollLeft;
    new GanttPanel(this.svg, this.plan, this.axis, left, left + this.viewWidth).draw();
    this.highlight(null);
  }

  // Returns the job under the mouse pointer, or null.
  jobUnder({ clientX, clientY }) {
    const frame = this.svg.getBoundingClientRect();
    const pointedRow = Math.floor((clientY - frame.top - HEADER_HEIGHT) / ROW_HEIGHT);
    const row = this.plan.rows[data.machines.findIndex((machine) => machine.row === pointedRow)] ?? [];
    const moment = this.axis.moment(this.scroller.scrollLeft + clientX - frame.left);
    const operation = row[firstWhere(row, ({ leave }) => leave > moment)];
    return operation && this.axis.x(operation.setup) - 2 <= this.axis.x(moment) ? operation.job : null;
  }

  // Puts text into the search box, and searches for it.
  search(text, scrolls) {
    byId("find").value = text;
    this.find(scrolls);
  }

  // Finds the jobs whose name or short label equals the search text. If there are none, it finds those that contain the
  // text in their name or in the user's extra columns. With `scrolls`, it scrolls to the first match.
  find(scrolls) {
    const text = searchable(byId("find").value);
    const exact = this.plan.jobs.filter(({ name, shortLabel }) => [name, shortLabel].some((value) => searchable(value) === text));
    const partly = this.plan.jobs.filter(({ name, details }) => [name, ...details].some((value) => searchable(value).includes(text)));
    this.found = !text ? [] : exact.length ? exact : partly;
    if (scrolls && this.found.length) this.scroller.scrollLeft = this.axis.x(this.found[0].route[0].start) - this.viewWidth / 6;
    this.draw();
  }

  // Highlights and describes the job that is pointed at or, if that is null, the jobs that match the search.
  highlight(pointed) {
    const jobs = pointed ? [pointed] : this.found;
    drawRoutes(this.svg, this.axis, jobs.slice(0, MAX_HIGHLIGHTED));
    const hint = byId("find").value.trim() ? "No job matches the search." : "Point at a bar, or search for a job, to see its route.";
    const many = `${jobs.length} jobs: ${jobs.slice(0, MAX_HIGHLIGHTED).map(({ name }) => name).join(", ")}`;
    const parts = jobs.length === 1 ? routeText(jobs[0]) : [jobs.length ? many : hint];
    byId("route").replaceChildren(...parts.map((textContent) => Object.assign(document.createElement("span"), { textContent })));
  }

  // Draws the whole chart as panels that are one page wide, for printing.
  print() {
    const panels = byId("sheets");
    panels.replaceChildren();
    const viewWidth = PRINT_WIDTH - drawRowNames(byId("rows"), 22);
    const count = Math.min(Math.ceil(legibleWidth(this.plan) / viewWidth), MAX_PANELS);
    const axis = new TimeAxis(this.plan, count * viewWidth);
    for (let panel = 0; panel < count; panel++) {
      const chart = panels.appendChild(Object.assign(document.createElement("div"), { className: "chart" }));
      drawRowNames(draw(chart, "svg", {}), 22);
      new GanttPanel(draw(chart, "svg", {}), this.plan, axis, panel * viewWidth, (panel + 1) * viewWidth).draw();
    }
  }
}

// Returns the texts that describe a job: a summary, and then one text per operation.
function routeText(job) {
  const facts = [job.name, ...job.details.filter(Boolean)].join(", ");
  const due = job.due === null ? "" : `; due ${formatDueDate(job.due)}, ${job.late ? `late by ${formatWithUnits(job.late)}` : "on time"}`;
  const operations = job.route.map(({ machine, setup, start, end, leave, lagEnd }) => {
    const before = setup < start ? ` (set up from ${formatTime(setup)})` : "";
    const after = leave > end ? ` (blocked until ${formatTime(leave)})` : "";
    const lag = lagEnd > end ? ` (lag until ${formatTime(lagEnd)})` : "";
    return `${machine.name}: ${formatTime(start)} to ${formatTime(end)}${before}${after}${lag}`;
  });
  return [`${facts}; position ${job.position}${due}`, ...operations];
}
