// Times as text: for people, and as the CSV has them.
const DAY = 86400;
const plain = (value) => String(Number(value.toFixed(9)));
const secondsOf = (ticks) => Math.round((ticks / data.scale) * data.unitSeconds * 1000) / 1000;

// UTC only serves as a calendar without summer time.
function dateOf(ticks) {
  const date = new Date(Math.round((data.start + secondsOf(ticks)) * 1000));
  return data.start === null || isNaN(date) ? null : date;
}

// As in_words in text.py.
function inWords(ticks) {
  if (!data.unit) return plain(ticks / data.scale);
  const total = secondsOf(Math.abs(ticks));
  const days = data.unit === "days" ? Math.floor(total / DAY) : 0;
  const parts = [[days, "d"], [Math.floor(total / 3600) - 24 * days, "h"], [Math.floor(total / 60) % 60, "min"], [Number((total % 60).toFixed(3)), "s"]];
  const words = parts.filter(([count]) => count).map((part) => part.join(" "));
  return (ticks < 0 ? "-" : "") + (words.join(" ") || "0");
}

function dayText(date) {
  const [weekday, day, month] = date.toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}

const timeText = (date) => date.toUTCString().split(" ")[4].replace(/:00$/, "");

function when(ticks) {
  const date = dateOf(ticks);
  return date ? `${dayText(date)} ${timeText(date)}` : duration(ticks);
}

// Midnight reads as the end of the day before, which is the day that the user wrote.
function byWhen(ticks) {
  const date = dateOf(ticks);
  return date && timeText(date) === "00:00" ? `${dayText(new Date(date - 1))} 24:00` : when(ticks);
}

function duration(ticks) {
  if (!data.clock) return plain(ticks / data.scale);
  const total = secondsOf(Math.abs(ticks));
  const two = (value) => (value < 10 ? "0" : "") + Number(value.toFixed(3));
  const seconds = total % 60 ? `:${two(total % 60)}` : "";
  return `${ticks < 0 ? "-" : ""}${Math.floor(total / 3600)}:${two(Math.floor(total / 60) % 60)}${seconds}`;
}

function moment(ticks) {
  return dateOf(ticks)?.toISOString().replace("T", " ").replace(/(:00)?\.000Z/, "").replace("Z", "000") ?? duration(ticks);
}

// An apostrophe keeps a spreadsheet from running a name as a formula.
function csvText(name) {
  const safe = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function csvRow({ job, machine, work, setup, start, end, leave }) {
  const row = [job.position, csvText(job.name), csvText(data.stages[machine.stage]), moment(start), moment(end)];
  if (dated) row.push(job.due === null ? "" : moment(job.due), duration(job.late));
  if (hasSetups) row.push(setup < start ? moment(setup) : "");
  if (mayBlock) row.push(leave > end ? moment(leave) : "");
  if (hasParallel) row.push(machine.number);
  if (hasHours) row.push(duration(work));
  return [...row, ...job.details.map(csvText)];
}

function csv(plan) {
  const rows = [data.columns.map(csvText), ...plan.jobs.flatMap((job) => job.route.map(csvRow))];
  const content = rows.map((row) => row.join(",") + "\r\n").join("");
  return /[^\x00-\x7f]/.test(content) ? "\ufeff" + content : content;
}
