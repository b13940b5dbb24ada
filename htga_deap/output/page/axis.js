// The Gantt chart's time axis, like time_axis.py. A closed period in which nothing runs is an axis break, which is
// drawn at a fixed width. A *mark* is a labelled position on the axis.
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 21600, 43200]; // possible seconds between marks
const MARK_GAP = 44; // the pixels that the label of a mark needs
const DAY_GAP = 75; // the pixels that the name of a day needs

// Returns the knots: the [time, offset along the axis] pairs between which the axis is linear. Both are in ticks.
function knotsOf(breaks) {
  const knots = [[0, 0]];
  for (const [since, until] of breaks) {
    const offset = knots.at(-1)[1] + since - knots.at(-1)[0];
    knots.push([since, offset], [until, offset + data.breakWidth]);
  }
  return knots;
}

// Converts a time to an offset (`from` 0, `to` 1), or back (`from` 1, `to` 0). Outside the knots, the slope is 1.
function interpolate(knots, value, from, to) {
  const next = Math.max(firstWhere(knots, (knot) => knot[from] > value), 1);
  const [before, after] = [knots[next - 1], knots[next]];
  const slope = after && value > 0 ? (after[to] - before[to]) / (after[from] - before[from]) : 1;
  return before[to] + (value - before[from]) * slope;
}

// The time axis of a plan, for a chart that is `width` pixels wide.
class TimeAxis {
  constructor({ makespan, breaks }, width) {
    this.breaks = breaks;
    this.knots = knotsOf(breaks);
    this.width = width;
    this.pixelsPerTick = (width - 8) / (interpolate(this.knots, makespan, 0, 1) || 1);
    this.isDated = dateOf(makespan) !== null;
    this.ticksPerSecond = data.scale / data.unitSeconds;
  }

  // Returns the x coordinate of a time in ticks.
  x(moment) {
    return Math.round(100 * (2 + interpolate(this.knots, moment, 0, 1) * this.pixelsPerTick)) / 100;
  }

  // Returns the time in ticks at an x coordinate.
  moment(x) {
    return interpolate(this.knots, (x - 2) / this.pixelsPerTick, 1, 0);
  }

  // Returns times that are `seconds` apart, counted from a midnight. The first is at or before `left`.
  regularTimes(seconds, left, right) {
    const midnight = -(data.start % DAY) * this.ticksPerSecond;
    const step = seconds * this.ticksPerSecond;
    const [first, last] = [left, right].map((x) => Math.floor((this.moment(x) - midnight) / step));
    return Array.from({ length: last - first + 1 }, (_, i) => midnight + (first + i) * step);
  }

  // Returns the [x, label] of each mark between two x coordinates.
  marks(left, right) {
    if (!this.isDated) {
      const [low, high] = [left, right].map((x) => Math.max(this.moment(x), 0) / data.scale);
      // Where minutes are shown as h:mm, steps such as 30, 60 and 120 give rounder labels than 20, 50 and 100.
      const values = marks(low, high, Math.max((right - left) / (2 * MARK_GAP), 2), data.clock ? [1.2, 3, 6, 12] : undefined);
      return values.map((value) => [this.x(value * data.scale), formatDuration(value * data.scale)]);
    }
    const step = CLOCK_STEPS.find((seconds) => seconds * this.ticksPerSecond * this.pixelsPerTick >= MARK_GAP);
    const isShown = (moment) => moment >= 0 && !this.breaks.some(([since, until]) => since <= moment && moment < until);
    const moments = (step ? this.regularTimes(step, left, right) : []).filter(isShown);
    // An axis break can bring two marks too close together. The first of them is then left out.
    const hasRoom = (moment, i) => i === moments.length - 1 || this.x(moments[i + 1]) - this.x(moment) > 0.8 * MARK_GAP;
    return moments.filter(hasRoom).map((moment) => [this.x(moment), formatTimeOfDay(dateOf(moment))]);
  }

  // Returns the [left, right, label] of each day. If days are narrow, only one per week or several weeks is returned.
  days(left, right) {
    if (!this.isDated) return [];
    // The days from one name to the next: 1 if a name is narrower than 0.7 days, and otherwise whole weeks.
    const count = Math.max(1, 7 * Math.round(DAY_GAP / (7 * DAY * this.ticksPerSecond * this.pixelsPerTick) + 0.4));
    return this.regularTimes(count * DAY, left, right).map((midnight) => {
      const [since, until] = [this.x(midnight), this.x(midnight + count * DAY * this.ticksPerSecond)];
      const end = count > 1 ? Math.min(until, since + 1.15 * DAY_GAP) : until; // the name stays beside its own day
      return [since, end, formatDay(dateOf(midnight))];
    });
  }
}
