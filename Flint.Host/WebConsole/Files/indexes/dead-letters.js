// An index's newest dead letters. They are read from its checkpoint, so only when their number has changed.

import { get } from '../shell/api.js';
import { h, render } from '../shell/dom.js';
import { count, moment } from '../shell/format.js';
import { empty, panel, problemCallout, table } from '../shell/parts.js';

const MOST = 100;

const CAUSES = {
  undecodable: 'undecodable',
  failedInExpression: 'failed in an expression',
  noEventTime: 'without an event time',
  late: 'late',
  rejected: 'rejected by OpenSearch',
};

const COLUMNS = [
  { title: 'Time (UTC)', cell: letter => moment(letter.at) },
  { title: 'Stage', cell: letter => letter.stage },
  {
    title: 'Reason and source',
    class: 'prose',
    cell: letter => [letter.reason, letter.source && h('p', { class: 'muted' }, placeOf(letter))],
  },
  { title: 'Record', class: 'prose code', cell: letter => letter.payload },
];

export function deadLetterPanel(indexPath) {
  const content = h('div');
  let shown;
  let isReading = false;

  async function follow(counters) {
    if (isReading || counters.deadLetters === shown) {
      return;
    }

    isReading = true;
    try {
      const letters = counters.deadLetters === 0 ? [] : await get(`${indexPath}/dead-letters?limit=${MOST}`);
      render(content, letters.length === 0
        ? empty('None in the batches committed so far.')
        : [causes(counters, letters), table('Dead letters', COLUMNS, letters)]);
      shown = counters.deadLetters;
    } catch (problem) {
      render(content, problemCallout(problem));
    } finally {
      isReading = false;
    }
  }

  return { element: panel('Dead letters', content), follow };
}

// A file is named by its path, and a Kafka partition has no slash in its name.
function placeOf({ source, position }) {
  const unit = !/[/\\]/.test(source) ? 'offset' : /\.(parquet|parq|pq)$/i.test(source) ? 'row' : 'byte';
  return `${source} at ${unit} ${position}`;
}

function causes(counters, letters) {
  const met = Object.entries(CAUSES).filter(([cause]) => counters[cause] > 0);
  return h('p', { class: 'note' },
    `${met.map(([cause, words]) => `${count(counters[cause])} ${words}`).join(', ')}.`,
    letters.length < counters.deadLetters && ` These are the newest ${letters.length}.`);
}
