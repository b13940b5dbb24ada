// Unpacking the timetables in the page's data (see page_data.py). Times are in ticks, the instance's integer time
// unit, so sums are exact. data.scale is the number of ticks in one unit of the input.
const data = JSON.parse(document.getElementById("data").textContent);
const hasDueDates = data.due.some((due) => due !== null);
// The columns of the exported timetable, without the user's extra ones. They show which features the shop has.
const fixedColumns = data.columns.slice(0, data.columns.length - data.details.length);
const hasSetups = fixedColumns.includes("setup_start");
const mayBlock = fixedColumns.includes("blocked_until");
const hasParallel = fixedColumns.includes("machine_number");
const hasCalendars = fixedColumns.includes("work");
const hasMachineNames = fixedColumns.includes("machine_name");
const hasLags = fixedColumns.includes("lag_until");

// Returns the integers in a text written by pack() in packing.py.
function unpack(text) {
  const [digits, finalBase, leadingBase] = data.digits;
  const numbers = [];
  let leadingValue = 0;
  for (const char of text) {
    const digit = digits.indexOf(char);
    if (digit >= finalBase) {
      leadingValue = leadingValue * leadingBase + digit - finalBase;
      continue;
    }
    const token = leadingValue * finalBase + digit;
    const type = token % 3;
    const size = (token - type) / 3 + 1;
    if (type < 2) numbers.push(type ? -size : size);
    else for (let zero = 0; zero < size; zero++) numbers.push(0);
    leadingValue = 0;
  }
  return numbers;
}

// Returns a job with an empty route. `id` is its job index in the instance, and `index` its position from 0.
function makeJob(id, index) {
  const name = data.jobs[id];
  const shortLabel = data.shortLabels ? data.shortLabels[id] : String(index + 1);
  const details = data.details.map(([, cells]) => cells[id]);
  return { id, position: index + 1, name, shortLabel, details, due: data.due[id], route: [] };
}

// Returns the plan of a point: its jobs in sequence, each with its route, and a row of operations per machine. The
// point stores durations, which are added up along each machine's row. `rank` is an operation's index in its row, and
// `lagEnd` the time at which its job may go on.
function planOf(point) {
  const parts = ["order", "counts", "steps", "idle", "setup", "slower", "extra", "blocked", "lagSteps"];
  const [order, counts, steps, idle, setups, slower, extra, blocked, lagSteps] = parts.map((part) => unpack(point[part]));
  const jobs = order.map(makeJob);
  let cell = 0;
  let index = -1;
  let lag = 0;
  const rows = data.machines.map((machine, k) => {
    let leave = 0;
    return Array.from({ length: counts[k] }, (_, rank) => {
      index += steps[cell] + 1;
      const job = jobs[index];
      const work = data.times[job.id][machine.stage] + slower[cell];
      const setup = leave + idle[cell];
      const start = setup + setups[cell];
      const end = start + work + extra[cell];
      leave = end + blocked[cell];
      lag += lagSteps[cell++];
      job.route.push({ job, machine, rank, work, setup, start, end, leave, lagEnd: end + lag });
      return job.route.at(-1);
    });
  });
  for (const job of jobs) {
    job.end = job.route.at(-1).lagEnd;
    job.late = job.due === null ? 0 : Math.max(job.end - job.due, 0);
  }
  return { jobs, rows, makespan: point.makespan, widthInLabels: point.widthInLabels, breaks: breaksOf(point) };
}

// Returns the [start, end] of each axis break: a closed period in which nothing runs.
function breaksOf(point) {
  let moment = 0;
  const edges = unpack(point.breaks).map((length) => (moment += length));
  return Array.from({ length: edges.length / 2 }, (_, i) => edges.slice(2 * i, 2 * i + 2));
}

// Returns the index of the first item that passes a test, by binary search. All later items must pass it too.
function firstWhere(items, test) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

// Returns the [start, end] of each period between two times in which a machine is closed.
function closedWithin(machine, since, until) {
  const closed = data.closed[machine.calendar];
  const first = firstWhere(closed, (period) => period[1] > since);
  const last = firstWhere(closed, (period) => period[0] >= until);
  return closed.slice(first, last).map(([from, to]) => [Math.max(from, since), Math.min(to, until)]);
}

// Returns the [start, end] of each period between two times in which a machine is open.
function openWithin(machine, since, until) {
  const edges = [since, ...closedWithin(machine, since, until).flat(), until];
  return edges.flatMap((edge, i) => (i % 2 === 0 && edge < edges[i + 1] ? [[edge, edges[i + 1]]] : []));
}

// Returns a machine's working time between two times.
const openTime = (machine, since, until) => openWithin(machine, since, until).reduce((sum, [from, to]) => sum + to - from, 0);
