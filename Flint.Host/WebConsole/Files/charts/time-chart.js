// Lines over time. The pointer, or the arrow keys, choose the time whose values the legend shows.

import { h, render, svg } from '../shell/dom.js';
import { moment } from '../shell/format.js';
import { line } from './lines.js';
import { linear, timeTicks, valueTicks } from './scales.js';

export const MOST_SERIES = 8;

const MARGIN = { left: 58, right: 34, top: 10, bottom: 24 };
const PIXELS_PER_TICK = 100;

export class TimeChart {
  #plot;
  #legend = h('div', { class: 'legend' });
  #series = [];
  #times = [];
  #chosen = null;
  #format;

  /** @param format Writes a value, for the axis and for points without a text of their own. */
  constructor(label, format) {
    this.#format = format;
    this.#plot = h('div', {
      class: 'plot', tabindex: 0, role: 'img', 'aria-label': `${label}. The arrow keys read its values.`,
      onkeydown: event => this.#step(event),
    });
    this.#plot.onpointermove = event => this.#point(event);
    this.#plot.onpointerleave = () => this.#choose(null);
    this.#plot.onblur = () => this.#choose(null);
    this.element = h('div', { class: 'chart' }, this.#plot, this.#legend);
    new ResizeObserver(() => this.#draw()).observe(this.#plot);
  }

  /** @param series Each is { name, color, points }. A point may have the exact text of its value. */
  show(series) {
    this.#series = series;
    this.#times = [...new Set(series.flatMap(({ points }) => points.map(point => point.time)))].sort((a, b) => a - b);
    this.#draw();
  }

  #x() {
    return linear(this.#times[0], this.#times.at(-1), MARGIN.left, this.#plot.clientWidth - MARGIN.right);
  }

  #point(event) {
    const x = this.#x();
    const pointer = event.clientX - this.#plot.getBoundingClientRect().left;
    const distance = time => Math.abs(x(time) - pointer);
    this.#choose(this.#times.reduce((best, time) => (distance(time) < distance(best) ? time : best), this.#times[0]));
  }

  #step(event) {
    const last = this.#times.length - 1;
    const place = this.#times.includes(this.#chosen) ? this.#times.indexOf(this.#chosen) : last;
    const next = { ArrowLeft: place - 1, ArrowRight: place + 1, Home: 0, End: last }[event.key];
    if (next !== undefined) {
      event.preventDefault();
      this.#choose(this.#times[Math.max(0, Math.min(last, next))], { aloud: true });
    }
  }

  #choose(time, { aloud } = {}) {
    this.#legend.ariaLive = aloud ? 'polite' : null;
    if (time !== this.#chosen) {
      this.#chosen = time;
      this.#draw();
    }
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#plot;
    if (width === 0 || this.#times.length === 0) {
      return;
    }

    const ticks = valueTicks(this.#series.flatMap(({ points }) => points.map(point => point.value)));
    const x = this.#x();
    const y = linear(ticks[0], ticks.at(-1), height - MARGIN.bottom, MARGIN.top);
    const isChosen = this.#times.includes(this.#chosen);
    const time = isChosen ? this.#chosen : this.#times.at(-1);
    const pointOf = series => series.points.findLast(point => point.time === time && point.value !== null);

    render(this.#plot, svg('svg', { width, height, 'aria-hidden': 'true' },
      this.#axes(ticks, x, y),
      this.#series.map(series => svg('g', { class: `series-${series.color}` },
        line(series.points, x, y, { filled: this.#series.length === 1 }),
        pointOf(series) && svg('circle', { cx: x(time), cy: y(pointOf(series).value), r: 3 }))),
      isChosen && svg('line', { class: 'cursor', x1: x(time), x2: x(time), y1: MARGIN.top, y2: height - MARGIN.bottom })));
    render(this.#legend,
      h('span', { class: 'muted' }, `${moment(time)} UTC`),
      this.#series.map(series => h('span', { class: `key series-${series.color}` },
        series.name, ' ', h('b', {}, this.#textOf(pointOf(series))))));
  }

  #textOf(point) {
    return point ? point.text ?? this.#format(point.value) : 'none';
  }

  #axes(ticks, x, y) {
    const right = this.#plot.clientWidth - MARGIN.right;
    return svg('g', { class: 'axes' },
      ticks.map(tick => [
        svg('line', { x1: MARGIN.left, x2: right, y1: y(tick), y2: y(tick) }),
        svg('text', { x: MARGIN.left - 8, y: y(tick) + 4, 'text-anchor': 'end' }, this.#format(tick)),
      ]),
      timeTicks(this.#times[0], this.#times.at(-1), (right - MARGIN.left) / PIXELS_PER_TICK).map(({ time, label }) =>
        svg('text', { x: x(time), y: this.#plot.clientHeight - 6, 'text-anchor': 'middle' }, label)));
  }
}
