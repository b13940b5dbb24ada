// The page's main script: choosing a schedule, and filling in the texts and tables about it.
const REASONS = {
  balanced: "Balanced: this schedule comes closest to being the best in all objectives at once. Each objective is scaled from its best to its worst value on the front.",
  fastest: "Fastest: no schedule found finishes the last job sooner.",
  punctual: "Most punctual: this schedule is the best on the front in the first objective that measures tardiness or, if there is none, in maximum tardiness.",
  yours: "This is the job sequence that you gave, with every operation as early as the shop allows.",
};
const SINGLE_POINT = "There is no trade-off: this schedule is the best found in every objective.";
const searched = !byId("choice").hidden;
const { circles, ring } = drawFront(byId("front"));
const viewer = new Viewer();
let chosen, plan;

// Replaces the content of a table. `marked` says by row index whether to show a row as late.
function fillTable(id, headings, rows, marked = () => false) {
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

// Fills the table that compares the chosen schedule with the baseline sequences, and the text below it.
function showComparison() {
  const point = data.points[chosen];
  const balanced = { name: "Balanced schedule", measures: data.points[data.named.balanced].measures };
  const baselines = point.number === null ? [balanced, ...data.baselines] : data.baselines;
  const rows = data.measures.map(({ title, time }, i) => {
    const show = time ? (value) => formatWithUnits(value * data.scale) : String;
    const compared = baselines.map(({ measures }) => {
      const gain = measures[i] - point.measures[i];
      const share = gain > 0 ? ` (${Math.round((100 * gain) / measures[i])}%)` : "";
      const verdict = gain ? `${gain > 0 ? "gain" : "loss"}: ${show(Math.abs(gain))}${share}` : "the same";
      return `${show(measures[i])}\n${verdict}`;
    });
    return [title, show(point.measures[i]), ...compared];
  });
  data.objectives.forEach(({ key, label }, o) => {
    const isCustom = !data.measures.some((measure) => measure.key === key);
    if (isCustom && point.values) rows.push([label, formatNumber(point.values[o]), ...baselines.map(() => "")]);
  });
  fillTable("gains", ["", "This schedule", ...baselines.map(({ name }) => name)], rows);
  const ending = data.start === null ? "" : `The last job ends on ${formatTime(plan.makespan)}. `;
  byId("bound").textContent = ending + boundText();
}

// Returns a sentence on how far the makespan is from its lower bound, or "" if there is no bound.
function boundText() {
  if (data.bound === null) return "";
  const bound = Math.round(data.bound * data.scale);
  const gap = plan.makespan - bound;
  if (!gap) return `The makespan equals the lower bound for ${data.boundCovers}, so none of them finishes sooner.`;
  const share = ((100 * gap) / bound).toFixed(1);
  return `Among ${data.boundCovers}, no makespan can be below ${formatWithUnits(bound)}. This schedule is ${formatWithUnits(gap)} (${share}%) above that bound, which may not be reachable.`;
}

// Fills the table of jobs, in their sequence.
function showJobs() {
  const rows = plan.jobs.map((job) => {
    const lateness = hasDueDates ? [job.due === null ? "none" : formatDueDate(job.due), job.late ? formatWithUnits(job.late) : ""] : [];
    return [job.position, job.name, formatTime(job.route[0].start), formatTime(job.end), ...lateness, ...job.details];
  });
  const headings = ["Position", "Job", "Start", "End", ...(hasDueDates ? ["Due", "Late by"] : [])];
  fillTable("jobs", [...headings, ...data.details.map(([heading]) => heading)], rows, (t) => plan.jobs[t].late > 0);
}

// Fills the table of machine use. Only the time in which a machine is open counts.
function showMachines() {
  const uses = [["Busy", "start", "end"]];
  if (hasSetups) uses.push(["Setup", "setup", "start"]);
  if (mayBlock) uses.push(["Blocked", "end", "leave"]);
  const rows = data.machines.map((machine, k) => {
    const totals = uses.map(([, from, to]) => plan.rows[k].reduce((sum, operation) => sum + openTime(machine, operation[from], operation[to]), 0));
    const open = openTime(machine, 0, plan.makespan);
    const idle = totals.reduce((rest, total) => rest - total, open);
    return [machine.name, ...totals.map(formatWithUnits), formatWithUnits(idle), `${Math.round((100 * totals[0]) / (open || 1))}%`];
  });
  fillTable("machines", ["Machine", ...uses.map(([name]) => name), "Idle", "Utilisation"], rows);
}

// Shows the schedule with this index in data.points.
function choose(index) {
  if (index === chosen || !data.points[index]) return;
  chosen = index;
  plan = planOf(data.points[index]);
  for (const name of ["cx", "cy"]) ring.setAttribute(name, circles[index]?.getAttribute(name) ?? -99);
  for (const button of document.querySelectorAll("[data-choice]")) {
    button.setAttribute("aria-pressed", data.named[button.dataset.choice] === index);
  }
  const reasons = Object.keys(REASONS).filter((name) => data.named[name] === index).map((name) => REASONS[name]);
  byId("title").textContent = searched ? titleOf(data.points[index]) : "Your sequence";
  byId("why").textContent = reasons.join(" ") || "This schedule is a trade-off: any schedule found that is better in one objective is worse in another.";
  if (data.points.length === 1) byId("why").textContent = searched ? SINGLE_POINT : REASONS.yours;
  byId("blocked-key").hidden = !plan.rows.some((row) => row.some(({ end, leave }) => leave > end));
  showComparison();
  viewer.show(plan);
  showJobs();
  showMachines();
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
  link.href = URL.createObjectURL(new Blob([timetableCsv(plan)], { type: "text/csv" }));
  link.download = `schedule-${data.points[chosen].number ?? "yours"}.csv`;
  link.click();
};
byId("jobs").onclick = ({ target }) => {
  const row = target.closest("tbody tr");
  if (row) viewer.search(plan.jobs[row.sectionRowIndex].name, true);
};
choose(data.named.first ?? data.named.balanced);
