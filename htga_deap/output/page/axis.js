// The Gantt chart's axis. Through a closed period in which nothing runs, it goes on by one fold's width.
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200]; // seconds
const MARK_GAP = 44; // pixels
const DAY_GAP = 75;

// Pairs of a moment and its place, between which the axis is straight.
function bendsOf(folds) {
  const bends = [[0, 0]];
  for (const [since, until] of folds) {
    const place = bends.at(-1)[1] + since - bends.at(-1)[0];
    bends.push([since, place], [until, place + data.foldWidth]);
  }
  return bends;
}

function along(bends, value, from, to) {
  const next = Math.max(firstWhere(bends, (bend) => bend[from] > value), 1);
  const [before, after] = [bends[next - 1], bends[next]];
  const slope = after && value > 0 ? (after[to] - before[to]) / (after[from] - before[from]) : 1;
  return before[to] + (value - before[from]) * slope;
}

class TimeAxis {
  constructor({ makespan, folds }, width) {
    this.folds = folds;
    this.bends = bendsOf(folds);
    this.width = width;
    this.pixels = (width - 8) / (along(this.bends, makespan, 0, 1) || 1); // a tick
    this.isDated = dateOf(makespan) !== null;
    this.second = data.scale / data.unitSeconds; // ticks
  }

  x(moment) {
    return Math.round(100 * (2 + along(this.bends, moment, 0, 1) * this.pixels)) / 100;
  }

  moment(x) {
    return along(this.bends, (x - 2) / this.pixels, 1, 0);
  }

  // Moments so far apart, counted from a midnight. The first is not right of `left`.
  every(seconds, left, right) {
    const midnight = -(data.start % DAY) * this.second;
    const step = seconds * this.second;
    const [first, last] = [left, right].map((x) => Math.floor((this.moment(x) - midnight) / step));
    return Array.from({ length: last - first + 1 }, (_, i) => midnight + (first + i) * step);
  }

  // Pairs of a place and a time.
  marks(left, right) {
    if (!this.isDated) {
      const [low, high] = [left, right].map((x) => Math.max(this.moment(x), 0) / data.scale);
      const values = marks(low, high, Math.max((right - left) / (2 * MARK_GAP), 2), data.clock ? [1.2, 3, 6, 12] : undefined);
      return values.map((value) => [this.x(value * data.scale), duration(value * data.scale)]);
    }
    const step = CLOCK_STEPS.find((seconds) => seconds * this.second * this.pixels >= MARK_GAP);
    const isShown = (moment) => moment >= 0 && !this.folds.some(([since, until]) => since <= moment && moment < until);
    const moments = (step ? this.every(step, left, right) : []).filter(isShown);
    const hasRoom = (moment, i) => i === moments.length - 1 || this.x(moments[i + 1]) - this.x(moment) > 0.8 * MARK_GAP; // before a fold it may not
    return moments.filter(hasRoom).map((moment) => [this.x(moment), timeText(dateOf(moment))]);
  }

  // From where to where each day lies, and its name. Many go a week or more at once.
  days(left, right) {
    if (!this.isDated) return [];
    const count = Math.max(1, 7 * Math.round(DAY_GAP / (7 * DAY * this.second * this.pixels) + 0.4));
    return this.every(count * DAY, left, right).map((midnight) => {
      const [since, until] = [this.x(midnight), this.x(midnight + count * DAY * this.second)];
      const end = count > 1 ? Math.min(until, since + 1.15 * DAY_GAP) : until; // the name stays beside its own day
      return [since, end, dayText(dateOf(midnight))];
    });
  }
}
