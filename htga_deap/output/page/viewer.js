// The Gantt chart on the screen and on paper: zooming, scrolling, and following a job.
const PRINT_WIDTH = 1020; // pixels
const MOST_STRIPS = 80;
const MOST_FOLLOWED = 60; // jobs that a search outlines
const NARROW = 600;

// Without case and accents.
const searchable = (text) => text.trim().toLowerCase().normalize("NFD").replace(/[\u0300-\u036f]/g, "");

class Viewer {
  constructor() {
    this.scroller = byId("scroll");
    this.svg = byId("gantt");
    this.found = []; // jobs
    this.scroller.onscroll = () => this.draw();
    byId("zoom").oninput = window.onresize = () => this.layOut();
    byId("find").oninput = () => this.find(true);
    this.svg.onmousemove = (event) => this.follow(this.jobUnder(event));
    this.svg.onmouseleave = () => this.follow(null);
    this.svg.onclick = (event) => this.search(this.jobUnder(event)?.name ?? "", false);
    window.onbeforeprint = () => this.print();
  }

  show(plan) {
    this.plan = plan;
    this.layOut();
    this.find(false);
  }

  // At zoom 0 the whole plan is in view, and at 1 every bar has its label.
  layOut() {
    const middle = this.axis && this.scroller.scrollLeft && this.axis.moment(this.scroller.scrollLeft + this.room / 2);
    drawRowNames(byId("rows"), window.innerWidth < NARROW ? 9 : 22);
    this.room = this.scroller.clientWidth;
    const legible = Math.max(legibleWidth(this.plan) / this.room, 1);
    const zoom = Number(byId("zoom").value);
    const width = this.room * (zoom <= 1 ? legible ** zoom : legible * 8 ** (zoom - 1));
    this.axis = new TimeAxis(this.plan, width);
    byId("track").style.width = `${Math.floor(width)}px`;
    if (middle) this.scroller.scrollLeft = this.axis.x(middle) - this.room / 2;
    this.draw();
  }

  draw() {
    const left = this.scroller.scrollLeft;
    new Strip(this.svg, this.plan, this.axis, left, left + this.room).draw();
    this.follow(null);
  }

  jobUnder({ clientX, clientY }) {
    const frame = this.svg.getBoundingClientRect();
    const row = this.plan.rows[Math.floor((clientY - frame.top - HEAD) / ROW)] ?? [];
    const moment = this.axis.moment(this.scroller.scrollLeft + clientX - frame.left);
    const step = row[firstWhere(row, ({ leave }) => leave > moment)];
    return step && this.axis.x(step.setup) - 2 <= this.axis.x(moment) ? step.job : null;
  }

  search(text, scrolls) {
    byId("find").value = text;
    this.find(scrolls);
  }

  // A job's whole name finds it alone. A part finds all that have it, in the user's columns too.
  find(scrolls) {
    const text = searchable(byId("find").value);
    const exact = this.plan.jobs.filter(({ name, tag }) => [name, tag].some((own) => searchable(own) === text));
    const partly = this.plan.jobs.filter(({ name, details }) => [name, ...details].some((own) => searchable(own).includes(text)));
    this.found = !text ? [] : exact.length ? exact : partly;
    if (scrolls && this.found.length) this.scroller.scrollLeft = this.axis.x(this.found[0].route[0].start) - this.room / 6;
    this.draw();
  }

  follow(pointed) {
    const jobs = pointed ? [pointed] : this.found;
    drawRoutes(this.svg, this.axis, jobs.slice(0, MOST_FOLLOWED));
    const hint = byId("find").value.trim() ? "No job has that." : "Point at a bar, or search for a job, to see its route.";
    const many = `${jobs.length} jobs: ${jobs.slice(0, MOST_FOLLOWED).map(({ name }) => name).join(", ")}`;
    const parts = jobs.length === 1 ? routeText(jobs[0]) : [jobs.length ? many : hint];
    byId("route").replaceChildren(...parts.map((textContent) => Object.assign(document.createElement("span"), { textContent })));
  }

  print() {
    const sheets = byId("sheets");
    sheets.replaceChildren();
    const room = PRINT_WIDTH - drawRowNames(byId("rows"), 22);
    const count = Math.min(Math.ceil(legibleWidth(this.plan) / room), MOST_STRIPS);
    const axis = new TimeAxis(this.plan, count * room);
    for (let strip = 0; strip < count; strip++) {
      const chart = sheets.appendChild(Object.assign(document.createElement("div"), { className: "chart" }));
      drawRowNames(draw(chart, "svg", {}), 22);
      new Strip(draw(chart, "svg", {}), this.plan, axis, strip * room, (strip + 1) * room).draw();
    }
  }
}

function routeText(job) {
  const facts = [job.name, ...job.details.filter(Boolean)].join(", ");
  const due = job.due === null ? "" : `; due ${byWhen(job.due)}, ${job.late ? `late by ${inWords(job.late)}` : "on time"}`;
  const stops = job.route.map(({ machine, setup, start, end, leave }) => {
    const before = setup < start ? ` (set up from ${when(setup)})` : "";
    const after = leave > end ? ` (blocked until ${when(leave)})` : "";
    return `${machine.name}: ${when(start)} to ${when(end)}${before}${after}`;
  });
  return [`${facts}; position ${job.position}${due}`, ...stops];
}
