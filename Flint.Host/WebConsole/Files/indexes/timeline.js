// Turns an index's timeline, which has only the steps in which it committed, into evenly spaced points.

const SPANS_IN_MINUTES = [1, 2, 5, 10, 15];
const STEPS_IN_RATE = 6;

export function seriesOf(index, { now, stepSeconds, indexes }) {
  const stepLength = stepSeconds * 1000;
  const steps = new Map((indexes[index.name] ?? []).map(step => [Date.parse(step.at), step]));
  const present = Date.parse(now);
  const running = present - (present % stepLength);

  // The service remembers nothing from before its first batch, so that time is left blank.
  const [first = running - stepLength] = steps.keys();
  const minutes = SPANS_IN_MINUTES.find(span => running - span * 60_000 <= first) ?? SPANS_IN_MINUTES.at(-1);
  const stepsShown = (minutes * 60) / stepSeconds;
  const times = Array.from({ length: stepsShown + 1 }, (_, place) => running - (stepsShown - place) * stepLength);

  // The running step is not over, and would look like a drop.
  const perSecond = figure => times.slice(0, -1).map(time =>
    ({ time, value: time < first ? null : (steps.get(time)?.[figure] ?? 0) / stepSeconds }));
  const rows = perSecond('rows');
  const recent = rows.slice(-STEPS_IN_RATE).filter(point => point.value !== null);
  return {
    rows,
    documents: perSecond('documents'),
    lag: lagPoints(times, steps, first, { time: present, value: index.lagSeconds }),
    rate: recent.reduce((sum, point) => sum + point.value / recent.length, 0),
  };
}

// Without a commit, lag grows by a second each second. So it follows from the next value that is known.
function lagPoints(times, steps, first, current) {
  let known = current;
  const points = times.toReversed().map(time => {
    if (steps.has(time)) {
      known = { time, value: steps.get(time).lagSeconds };
      return { ...known };
    }

    const value = known.value - (known.time - time) / 1000;
    return { time, value: time < first && value < 0 ? null : Math.max(0, value) };
  });
  points[0].value = Math.max(points[0].value, current.value);
  return points.reverse().map(point => (current.value === null ? { ...point, value: null } : point));
}
