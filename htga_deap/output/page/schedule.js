// The timetables that the page is given, and their text. Times are whole ticks, so sums are exact.
const data = JSON.parse(document.getElementById("data").textContent);
const dated = data.due.some((due) => due !== null);
const hasSetups = data.columns.includes("setup_start");
const mayBlock = data.columns.includes("blocked_until");

// The reverse of _packed in page_data.py.
const unpacked = (text) => text.replace(/\((\d+)\)/g, (_, count) => ",".repeat(count)).split(",").map(Number);

// A point holds the lengths of the spans in each machine's row, which are laid end to end here.
function planOf(point) {
  const [idle, setups, extra, blocked] = [point.idle, point.setup, point.extra, point.blocked].map(unpacked);
  const jobs = point.order.map((job) => ({ name: data.jobs[job], due: data.due[job], steps: [] }));
  data.machines.forEach((_, k) => {
    let leave = 0;
    point.order.forEach((job, t) => {
      const cell = k * jobs.length + t;
      const setup = leave + idle[cell];
      const start = setup + setups[cell];
      const end = start + data.times[job][k] + extra[cell];
      leave = end + blocked[cell];
      jobs[t].steps.push({ setup, start, end, leave });
    });
  });
  for (const job of jobs) {
    job.end = job.steps.at(-1).end;
    job.late = job.due === null ? 0 : Math.max(job.end - job.due, 0);
  }
  return { jobs, makespan: Math.max(...jobs.map((job) => job.end)) };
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
  const rows = [data.columns];
  plan.jobs.forEach((job, position) => {
    job.steps.forEach(({ setup, start, end, leave }, k) => {
      const row = [position + 1, text(job.name), text(data.machines[k]), moment(start), moment(end)];
      if (dated) row.push(job.due === null ? "" : moment(job.due), duration(job.late));
      if (hasSetups) row.push(setup < start ? moment(setup) : "");
      if (mayBlock) row.push(leave > end ? moment(leave) : "");
      rows.push(row);
    });
  });
  const content = rows.map((row) => row.join(",") + "\r\n").join("");
  return /[^\x00-\x7f]/.test(content) ? "\ufeff" + content : content;
}
