// Timetables and their text. Times are whole ticks, so the sums are exact.
const data = JSON.parse(document.getElementById("data").textContent);
const dated = data.due.some((due) => due !== null);

function timetable(order) {
  const free = data.machines.map(() => 0);
  const jobs = order.map((job) => {
    let end = data.release[job];
    const ends = data.times[job].map((time, k) => (end = free[k] = Math.max(end, free[k]) + time));
    const due = data.due[job];
    const late = due === null ? 0 : Math.max(end - due, 0);
    return { job, name: data.jobs[job], times: data.times[job], ends, end, due, late };
  });
  const sum = (term) => jobs.reduce((total, job) => total + term(job), 0);
  return {
    jobs,
    makespan: free.at(-1),
    max_tardiness: jobs.reduce((most, job) => Math.max(most, job.late), 0),
    total_tardiness: sum((job) => job.late),
    weighted_tardiness: sum((job) => job.late * data.weights[job.job]),
    total_flowtime: sum((job) => job.end - data.release[job.job]),
    tardy_jobs: sum((job) => job.late > 0),
  };
}

const plain = (value) => String(Number(value.toFixed(9)));

function duration(ticks) {
  if (!data.clock) return plain(ticks / data.scale);
  const total = Math.round((Math.abs(ticks) / data.scale) * data.unitSeconds * 1000) / 1000;
  const two = (value) => (value < 10 ? "0" : "") + Number(value.toFixed(3));
  const seconds = total % 60 ? `:${two(total % 60)}` : "";
  return `${ticks < 0 ? "-" : ""}${Math.floor(total / 3600)}:${two(Math.floor(total / 60) % 60)}${seconds}`;
}

function moment(ticks) {
  // UTC only serves as a calendar without summer time.
  const date = new Date(Math.round((data.start + (ticks / data.scale) * data.unitSeconds) * 1000));
  if (data.start === null || isNaN(date)) return duration(ticks);
  return date.toISOString().replace("T", " ").replace(/(:00)?\.000Z|Z/, "");
}

function csv(plan) {
  // An apostrophe keeps a spreadsheet from running a name as a formula.
  const text = (name) => {
    const safe = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name;
    return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  const rows = [["position", "job", "machine", "start", "end", ...(dated ? ["due", "job_late_by"] : [])]];
  plan.jobs.forEach((job, position) => {
    const more = dated ? [job.due === null ? "" : moment(job.due), duration(job.late)] : [];
    job.ends.forEach((end, k) => {
      const times = [moment(end - job.times[k]), moment(end)];
      rows.push([position + 1, text(job.name), text(data.machines[k]), ...times, ...more]);
    });
  });
  const content = rows.map((row) => row.join(",") + "\r\n").join("");
  return /[^\x00-\x7f]/.test(content) ? "\ufeff" + content : content;
}
