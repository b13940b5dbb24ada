// Choosing a schedule, and the words and tables about it.
const REASONS = {
  balanced: "Balanced: of all schedules found, it is nearest to the best value of every objective, with each measured against its range on the front.",
  fastest: "Fastest: no schedule found finishes the last job sooner.",
  punctual: "Most punctual: no schedule found keeps the due dates better.",
  yours: "This is the order that you gave, with every operation as early as the shop allows.",
};
const ALONE = "There is nothing to trade: this schedule is the best found in every objective.";
const searched = !byId("choice").hidden;
const { circles, ring } = drawFront(byId("front"));
const viewer = new Viewer();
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
  const balanced = { name: "Balanced schedule", measures: data.points[data.named.balanced].measures };
  const rivals = point.number === null ? [balanced, ...data.rivals] : data.rivals;
  const rows = data.measures.map(({ title, time }, i) => {
    const show = time ? (value) => inWords(value * data.scale) : String;
    const compared = rivals.map(({ measures }) => {
      const gain = measures[i] - point.measures[i];
      const share = gain > 0 ? ` (${Math.round((100 * gain) / measures[i])}%)` : "";
      const verdict = gain ? `we ${gain > 0 ? "gain" : "lose"} ${show(Math.abs(gain))}${share}` : "the same";
      return `${show(measures[i])}\n${verdict}`;
    });
    return [title, show(point.measures[i]), ...compared];
  });
  data.objectives.forEach(({ key, label }, o) => {
    const isOwn = !data.measures.some((measure) => measure.key === key);
    if (isOwn && point.values) rows.push([label, plain(point.values[o]), ...rivals.map(() => "")]);
  });
  fill("gains", ["", "This schedule", ...rivals.map(({ name }) => name)], rows);
  const ending = data.start === null ? "" : `The last job ends on ${when(plan.makespan)}. `;
  byId("bound").textContent = ending + againstTheBound();
}

function againstTheBound() {
  if (data.bound === null) return "";
  const bound = Math.round(data.bound * data.scale);
  const gap = plan.makespan - bound;
  if (!gap) return `The makespan equals the lower bound for ${data.boundCovers}, so none of them finishes sooner.`;
  const share = ((100 * gap) / bound).toFixed(1);
  return `The makespan of ${data.boundCovers} is at least ${inWords(bound)}, so this one is at most ${inWords(gap)} (${share}%) above the best of them.`;
}

function showJobs() {
  const rows = plan.jobs.map((job) => {
    const lateness = dated ? [job.due === null ? "none" : byWhen(job.due), job.late ? inWords(job.late) : ""] : [];
    return [job.position, job.name, when(job.route[0].start), when(job.end), ...lateness, ...job.details];
  });
  const headings = ["Position", "Job", "Start", "End", ...(dated ? ["Due", "Late by"] : [])];
  fill("jobs", [...headings, ...data.details.map(([heading]) => heading)], rows, (t) => plan.jobs[t].late > 0);
}

// Only the hours in which a machine is open count.
function showMachines() {
  const uses = [["Busy", "start", "end"]];
  if (hasSetups) uses.push(["Setup", "setup", "start"]);
  if (mayBlock) uses.push(["Blocked", "end", "leave"]);
  const rows = data.machines.map((machine, k) => {
    const totals = uses.map(([, from, to]) => plan.rows[k].reduce((sum, step) => sum + openTime(machine, step[from], step[to]), 0));
    const open = openTime(machine, 0, plan.makespan);
    const idle = totals.reduce((rest, total) => rest - total, open);
    return [machine.name, ...totals.map(inWords), inWords(idle), `${Math.round((100 * totals[0]) / (open || 1))}%`];
  });
  fill("machines", ["Machine", ...uses.map(([name]) => name), "Idle", "Use"], rows);
}

function choose(index) {
  if (index === chosen || !data.points[index]) return;
  chosen = index;
  plan = planOf(data.points[index]);
  for (const name of ["cx", "cy"]) ring.setAttribute(name, circles[index]?.getAttribute(name) ?? -99);
  for (const button of document.querySelectorAll("[data-choice]")) {
    button.setAttribute("aria-pressed", data.named[button.dataset.choice] === index);
  }
  const reasons = Object.keys(REASONS).filter((name) => data.named[name] === index).map((name) => REASONS[name]);
  byId("title").textContent = searched ? titleOf(data.points[index]) : "Your order";
  byId("why").textContent = reasons.join(" ") || "Every other schedule found is worse in at least one objective.";
  if (data.points.length === 1) byId("why").textContent = searched ? ALONE : REASONS.yours;
  byId("blocked-key").hidden = !plan.rows.some((row) => row.some(({ end, leave }) => leave > end));
  showGains();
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
  link.href = URL.createObjectURL(new Blob([csv(plan)], { type: "text/csv" }));
  link.download = `schedule-${data.points[chosen].number ?? "yours"}.csv`;
  link.click();
};
byId("jobs").onclick = ({ target }) => {
  const row = target.closest("tbody tr");
  if (row) viewer.search(plan.jobs[row.sectionRowIndex].name, true);
};
choose(data.named.first ?? data.named.balanced);
