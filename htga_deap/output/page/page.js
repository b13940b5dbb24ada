// Choosing a schedule, and the words and tables about it.
const PRINT_WIDTH = 960;
const REASONS = {
  balanced: "Balanced: of all schedules found, it is nearest to the best value of every objective, with each measured against its range on the front.",
  fastest: "Fastest: no schedule found finishes the last job sooner.",
  punctual: "Most punctual: no schedule found keeps the due dates better.",
};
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
  const point = data.points[chosen];
  const rows = data.measures.map(({ title, time }, i) => {
    const show = time ? (value) => duration(value * data.scale) : String;
    const compared = data.rivals.map(({ measures }) => {
      const gain = measures[i] - point.measures[i];
      const share = gain > 0 ? ` (${Math.round((100 * gain) / measures[i])}%)` : "";
      const verdict = gain ? `we ${gain > 0 ? "gain" : "lose"} ${show(Math.abs(gain))}${share}` : "the same";
      return `${show(measures[i])}\n${verdict}`;
    });
    return [title, show(point.measures[i]), ...compared];
  });
  data.objectives.forEach(({ key, label }, o) => {
    const isOwn = !data.measures.some((measure) => measure.key === key);
    if (isOwn) rows.push([label, plain(point.values[o]), ...data.rivals.map(() => "")]);
  });
  fill("gains", ["", "This schedule", ...data.rivals.map(({ name }) => name)], rows);
  const ending = data.start === null ? "" : `The last job ends at ${moment(plan.makespan)}. `;
  byId("bound").textContent = ending + againstTheBound();
}

function againstTheBound() {
  if (data.bound === null) return "";
  const bound = Math.round(data.bound * data.scale);
  const gap = plan.makespan - bound;
  if (!gap) return "The makespan equals its lower bound: no order finishes sooner.";
  const share = ((100 * gap) / bound).toFixed(1);
  return `No order can have a makespan below ${duration(bound)}, so this one is at most ${duration(gap)} (${share}%) above the best possible.`;
}

function showTables() {
  const jobs = plan.jobs.map((job, t) => {
    const lateness = dated ? [job.due === null ? "none" : moment(job.due), job.late ? duration(job.late) : ""] : [];
    return [t + 1, job.name, moment(job.steps[0].start), moment(job.end), ...lateness];
  });
  fill("jobs", ["Position", "Job", "Start", "End", ...(dated ? ["Due", "Late by"] : [])], jobs, (t) => plan.jobs[t].late > 0);
  const uses = [["Busy", "start", "end"]];
  if (hasSetups) uses.push(["Setup", "setup", "start"]);
  if (mayBlock) uses.push(["Blocked", "end", "leave"]);
  const machines = data.machines.map((name, k) => {
    const totals = uses.map(([, from, to]) => plan.jobs.reduce((sum, { steps }) => sum + steps[k][to] - steps[k][from], 0));
    const idle = totals.reduce((rest, total) => rest - total, plan.makespan);
    const share = Math.round((100 * totals[0]) / (plan.makespan || 1));
    return [name, ...totals.map(duration), duration(idle), `${share}%`];
  });
  fill("machines", ["Machine", ...uses.map(([name]) => name), "Idle", "Use"], machines);
}

const showGantt = () => drawGantt(plan, byId("scroll").parentNode.clientWidth, 2 ** byId("zoom").value);

function choose(index) {
  if (index === chosen || !data.points[index]) return;
  chosen = index;
  plan = planOf(data.points[index]);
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
  byId("blocked-key").hidden = !plan.jobs.some(({ steps }) => steps.some(({ end, leave }) => leave > end));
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
