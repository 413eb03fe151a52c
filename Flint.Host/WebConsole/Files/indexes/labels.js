// How an index is named and its state shown.

import { h } from '../shell/dom.js';
import { clock, day, NOTHING } from '../shell/format.js';
import { tokenize, unquote } from '../sql/tokens.js';

const KINDS = { mv: 'view', covering: 'covering index', skipping: 'skipping index' };
const MODES = { auto: 'auto refresh', scheduled: 'scheduled', incremental: 'incremental refresh', full: 'manual refresh' };

/** Takes apart MATERIALIZED VIEW c.d.name, INDEX name ON c.d.table, and SKIPPING INDEX ON c.d.table. */
export function namesOf(index) {
  const words = tokenize(index.sqlName).filter(token => token.kind !== 'space' && token.text !== '.');
  const path = words.slice(-3).map(word => unquote(word.text));
  const title = index.kind === 'covering' ? unquote(words[1].text) : path.at(-1);
  const node = index.node ? ` on ${index.node}` : '';
  return { title, path, kind: KINDS[index.kind], mode: MODES[index.refreshMode] + node };
}

export function toneOf(index) {
  if (index.state === 'failed') {
    return 'bad';
  }

  if (index.state === 'deleted') {
    return 'idle';
  }

  if (index.paused || index.lastError) {
    return 'warn';
  }

  return index.state === 'refreshing' ? 'good' : 'calm';
}

/** Without the last error, which it may quote and which is shown apart. */
export const sentenceOf = ({ activity, lastError }) =>
  (lastError && activity !== lastError ? activity.replace(lastError, '').trim().replace(/:$/, '.') : activity);

export const errorOf = ({ activity, lastError }) => activity !== lastError && lastError;

export const stateBadge = index =>
  h('span', { class: `badge ${toneOf(index)}` }, index.paused && index.state === 'active' ? 'paused' : index.state);

export const watermarkOf = ({ watermark }) => (watermark === null
  ? NOTHING
  : [clock(watermark), day(watermark) !== day(Date.now()) && h('small', { class: 'muted' }, day(watermark))]);

export const progressBar = ({ progress, lagSeconds }) => progress && (lagSeconds ?? Infinity) > 3
  && h('progress', { max: progress.total, value: progress.total - progress.remaining, 'aria-label': 'Input read' });
