// Choosing a schedule, and the words and tables about it.
const PRINT_WIDTH = 960;
const MEASURES = {
  makespan: "Makespan",
  max_tardiness: "Maximum tardiness",
  tardy_jobs: "Late jobs",
  total_tardiness: "Total tardiness",
  weighted_tardiness: "Weighted tardiness",
  total_flowtime: "Total flowtime",
};
const REASONS = {
  balanced: "Balanced: of all schedules found, it is nearest to the best value of every objective, with each measured against its range on the front.",
  fastest: "Fastest: no schedule found finishes the last job sooner.",
  punctual: "Most punctual: no schedule found keeps the due dates better.",
};
const fileOrder = data.jobs.map((_, job) => job);
const dueOf = (job) => data.due[job] ?? Number.MAX_SAFE_INTEGER;
const rivals = [["The file's order", timetable(fileOrder)]];
if (dated) rivals.push(["Earliest due date first", timetable([...fileOrder].sort((a, b) => dueOf(a) - dueOf(b)))]);
const { circles, ring } = drawFront(byId("front"));
let chosen, plan;

function fill(id, headings, rows, marked = () => false) {
  const table = byId(id);
  table.replaceChildren();
  const head = table.createTHead().insertRow(), body = table.createTBody();
  for (const heading of headings) head.appendChild(document.createElement("th")).textContent = heading;
  rows.forEach((cells, i) => {
    const row = body.appendChild(document.createElement("tr"));
    row.classList.toggle("late", marked(i));
    for (const cell of cells) row.insertCell().textContent = cell;
  });
}

function showGains() {
  const aimed = data.objectives.map(({ key }) => key);
  const always = dated ? ["makespan", "max_tardiness", "tardy_jobs"] : ["makespan"];
  const rows = Object.keys(MEASURES).filter((key) => aimed.includes(key) || always.includes(key)).map((key) => {
    const show = key === "tardy_jobs" ? String : duration;
    const compared = rivals.map(([, other]) => {
      const gain = other[key] - plan[key], share = gain > 0 ? ` (${Math.round((100 * gain) / other[key])}%)` : "";
      return `${show(other[key])}\n` + (gain ? `we ${gain > 0 ? "gain" : "lose"} ${show(Math.abs(gain))}${share}` : "the same");
    });
    return [MEASURES[key], show(plan[key]), ...compared];
  });
  data.objectives.forEach(({ key, label }, o) => {
    if (!(key in MEASURES)) rows.push([label, plain(data.points[chosen].values[o]), ...rivals.map(() => "")]);
  });
  fill("gains", ["", "This schedule", ...rivals.map(([name]) => name)], rows);
  const bound = Math.round(data.bound * data.scale), gap = plan.makespan - bound;
  byId("bound").textContent =
    (data.start === null ? "" : `The last job ends at ${moment(plan.makespan)}. `) +
    (gap
      ? `No order can have a makespan below ${duration(bound)}, so this one is at most ${duration(gap)} (${((100 * gap) / bound).toFixed(1)}%) above the best possible.`
      : "The makespan equals its lower bound: no order finishes sooner.");
}

function showTables() {
  const jobs = plan.jobs.map((job, t) => {
    const lateness = dated ? [job.due === null ? "none" : moment(job.due), job.late ? duration(job.late) : ""] : [];
    return [t + 1, job.name, moment(job.ends[0] - job.times[0]), moment(job.end), ...lateness];
  });
  fill("jobs", ["Position", "Job", "Start", "End", ...(dated ? ["Due", "Late by"] : [])], jobs, (t) => plan.jobs[t].late > 0);
  const machines = data.machines.map((name, k) => {
    const busy = plan.jobs.reduce((total, job) => total + job.times[k], 0);
    return [name, duration(busy), duration(plan.makespan - busy), `${Math.round((100 * busy) / (plan.makespan || 1))}%`];
  });
  fill("machines", ["Machine", "Busy", "Idle", "Use"], machines);
}

const showGantt = () => drawGantt(plan, byId("scroll").parentNode.clientWidth, 2 ** byId("zoom").value);

function choose(index) {
  if (index === chosen || !data.points[index]) return;
  [chosen, plan] = [index, timetable(data.points[index].order)];
  for (const name of ["cx", "cy"]) ring.setAttribute(name, circles[index].getAttribute(name));
  for (const button of document.querySelectorAll("[data-choice]")) {
    button.setAttribute("aria-pressed", data.named[button.dataset.choice] === index);
  }
  const reasons = Object.keys(REASONS).filter((name) => data.named[name] === index).map((name) => REASONS[name]);
  byId("title").textContent = `Schedule ${data.points[index].number}`;
  byId("why").textContent =
    data.points.length === 1
      ? "There is nothing to trade: this schedule is the best found in every objective."
      : reasons.join(" ") || "Every other schedule found is worse in at least one objective.";
  showGains();
  showGantt();
  showTables();
}

circles.forEach((circle, index) => {
  circle.addEventListener("focus", () => choose(index));
  circle.addEventListener("click", () => choose(index));
  circle.addEventListener("keydown", ({ key }) => circles[index + { ArrowLeft: -1, ArrowRight: 1 }[key]]?.focus());
});
for (const button of document.querySelectorAll("[data-choice]")) {
  button.onclick = () => choose(data.named[button.dataset.choice]);
}
byId("download").onclick = () => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([csv(plan)], { type: "text/csv" }));
  link.download = `schedule-${data.points[chosen].number}.csv`;
  link.click();
};
byId("zoom").oninput = window.onresize = window.onafterprint = showGantt;
window.onbeforeprint = () => drawGantt(plan, PRINT_WIDTH, 1);
choose(data.named.balanced);
