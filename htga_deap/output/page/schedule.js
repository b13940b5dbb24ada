// The timetables that the page is given. Times are whole ticks, so sums are exact.
const data = JSON.parse(document.getElementById("data").textContent);
const dated = data.due.some((due) => due !== null);
const ownColumns = data.columns.slice(0, data.columns.length - data.details.length);
const hasSetups = ownColumns.includes("setup_start");
const mayBlock = ownColumns.includes("blocked_until");
const hasParallel = ownColumns.includes("machine_number");
const hasHours = ownColumns.includes("work");

// The reverse of packing.py.
function unpacked(text) {
  const [digits, last, leading] = data.digits;
  const numbers = [];
  let rest = 0;
  for (const letter of text) {
    const digit = digits.indexOf(letter);
    if (digit >= last) {
      rest = rest * leading + digit - last;
      continue;
    }
    const token = rest * last + digit;
    const kind = token % 3;
    const size = (token - kind) / 3 + 1;
    if (kind < 2) numbers.push(kind ? -size : size);
    else for (let zero = 0; zero < size; zero++) numbers.push(0);
    rest = 0;
  }
  return numbers;
}

function jobAt(row, place) {
  const name = data.jobs[row];
  const tag = data.tags ? data.tags[row] : String(place + 1);
  const details = data.details.map(([, cells]) => cells[row]);
  return { row, position: place + 1, name, tag, details, due: data.due[row], route: [] };
}

// A point holds the lengths of the spans in each machine's row, which are laid end to end here.
function planOf(point) {
  const parts = ["order", "counts", "steps", "idle", "setup", "extra", "blocked"];
  const [order, counts, steps, idle, setups, extra, blocked] = parts.map((part) => unpacked(point[part]));
  const jobs = order.map(jobAt);
  let cell = 0;
  let place = -1;
  const rows = data.machines.map((machine, k) => {
    let leave = 0;
    return Array.from({ length: counts[k] }, (_, turn) => {
      place += steps[cell] + 1;
      const job = jobs[place];
      const work = data.times[job.row][machine.stage];
      const setup = leave + idle[cell];
      const start = setup + setups[cell];
      const end = start + work + extra[cell];
      leave = end + blocked[cell++];
      job.route.push({ job, machine, k, turn, work, setup, start, end, leave });
      return job.route.at(-1);
    });
  });
  for (const job of jobs) {
    job.end = job.route.at(-1).end;
    job.late = job.due === null ? 0 : Math.max(job.end - job.due, 0);
  }
  return { jobs, rows, makespan: point.makespan, slots: point.slots, folds: foldsOf(point) };
}

function foldsOf(point) {
  let moment = 0;
  const edges = unpacked(point.folds).map((length) => (moment += length));
  return Array.from({ length: edges.length / 2 }, (_, i) => edges.slice(2 * i, 2 * i + 2));
}

// The index of the first item that passes a test which all later ones pass too.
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

function closedWithin(machine, since, until) {
  const closed = data.closed[machine.hours];
  const first = firstWhere(closed, (period) => period[1] > since);
  const last = firstWhere(closed, (period) => period[0] >= until);
  return closed.slice(first, last).map(([from, to]) => [Math.max(from, since), Math.min(to, until)]);
}

function openWithin(machine, since, until) {
  const edges = [since, ...closedWithin(machine, since, until).flat(), until];
  return edges.flatMap((edge, i) => (i % 2 === 0 && edge < edges[i + 1] ? [[edge, edges[i + 1]]] : []));
}

const openTime = (machine, since, until) => openWithin(machine, since, until).reduce((sum, [from, to]) => sum + to - from, 0);
