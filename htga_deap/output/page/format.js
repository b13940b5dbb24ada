// Formatting times for display, and writing the timetable as CSV. All times are given in ticks.
const DAY = 86400;
const formatNumber = (value) => String(Number(value.toFixed(9)));
const secondsOf = (ticks) => Math.round((ticks / data.scale) * data.unitSeconds * 1000) / 1000;

// Returns the date of a time, or null if it has none. UTC is used only because it has no daylight saving time.
function dateOf(ticks) {
  const date = new Date(Math.round((data.start + secondsOf(ticks)) * 1000));
  return data.start === null || isNaN(date) ? null : date;
}

// Formats a duration as "22 h 5 min", like in_words() in text.py.
function formatWithUnits(ticks) {
  if (!data.unit) return formatNumber(ticks / data.scale);
  const total = secondsOf(Math.abs(ticks));
  const days = data.unit === "days" ? Math.floor(total / DAY) : 0;
  const parts = [[days, "d"], [Math.floor(total / 3600) - 24 * days, "h"], [Math.floor(total / 60) % 60, "min"], [Number((total % 60).toFixed(3)), "s"]];
  const words = parts.filter(([count]) => count).map((part) => part.join(" "));
  return (ticks < 0 ? "-" : "") + (words.join(" ") || "0");
}

// Formats a date as "Mon 15 Mar".
function formatDay(date) {
  const [weekday, day, month] = date.toUTCString().split(/,? /);
  return `${weekday} ${Number(day)} ${month}`;
}

// Formats a date as "06:00", with seconds only if they are not zero.
const formatTimeOfDay = (date) => date.toUTCString().split(" ")[4].replace(/:00$/, "");

// Formats a time as "Mon 15 Mar 06:00", or as a duration if it has no date.
function formatTime(ticks) {
  const date = dateOf(ticks);
  return date ? `${formatDay(date)} ${formatTimeOfDay(date)}` : formatDuration(ticks);
}

// Formats a due date. Midnight is shown as 24:00 on the day before, as users write it.
function formatDueDate(ticks) {
  const date = dateOf(ticks);
  return date && formatTimeOfDay(date) === "00:00" ? `${formatDay(new Date(date - 1))} 24:00` : formatTime(ticks);
}

// Formats a duration as h:mm or as a number, like format_duration() in text.py.
function formatDuration(ticks) {
  if (!data.clock) return formatNumber(ticks / data.scale);
  const total = secondsOf(Math.abs(ticks));
  const two = (value) => (value < 10 ? "0" : "") + Number(value.toFixed(3));
  const seconds = total % 60 ? `:${two(total % 60)}` : "";
  return `${ticks < 0 ? "-" : ""}${Math.floor(total / 3600)}:${two(Math.floor(total / 60) % 60)}${seconds}`;
}

// Formats a time as "2027-03-15 06:00", like format_time() in text.py.
function formatIsoTime(ticks) {
  return dateOf(ticks)?.toISOString().replace("T", " ").replace(/(:00)?\.000Z/, "").replace("Z", "000") ?? formatDuration(ticks);
}

// Quotes text for a CSV file. A leading apostrophe keeps a spreadsheet from running it as a formula.
function csvCell(name) {
  const safe = /^(\s*[=+\-@]|[\t\r])/.test(name) ? `'${name}` : name;
  return /[",\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

// Returns the cells of one operation, like operation_rows() in operations.py.
function csvRow({ job, machine, work, setup, start, end, leave, lagEnd }) {
  const row = [job.position, csvCell(job.name), csvCell(data.stages[machine.stage]), formatIsoTime(start), formatIsoTime(end)];
  if (hasDueDates) row.push(job.due === null ? "" : formatIsoTime(job.due), formatDuration(job.late));
  if (hasSetups) row.push(setup < start ? formatIsoTime(setup) : "");
  if (mayBlock) row.push(leave > end ? formatIsoTime(leave) : "");
  if (hasParallel) row.push(machine.number);
  if (hasCalendars) row.push(formatDuration(work));
  if (hasMachineNames) row.push(csvCell(machine.name));
  if (hasLags) row.push(lagEnd > end ? formatIsoTime(lagEnd) : "");
  return [...row, ...job.details.map(csvCell)];
}

// Returns a plan as CSV. The text must equal that of timetable_csv() in tables.py.
function timetableCsv(plan) {
  const rows = [data.columns.map(csvCell), ...plan.jobs.flatMap((job) => job.route.map(csvRow))];
  const content = rows.map((row) => row.join(",") + "\r\n").join("");
  return /[^\x00-\x7f]/.test(content) ? "\ufeff" + content : content;
}
