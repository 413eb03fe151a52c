// One table: its columns, its partitions with their bounds, and its properties.

import { pathOf } from '../shell/addresses.js';
import { get } from '../shell/api.js';
import { h, render } from '../shell/dom.js';
import { clock, day } from '../shell/format.js';
import { empty, figures, panel, problemCallout, table } from '../shell/parts.js';
import { queryButton } from '../sql/page.js';
import { execute } from '../sql/results.js';
import { quoteName } from '../sql/tokens.js';

const COLUMNS = [
  { title: 'Name', class: 'prose code', cell: column => column.name },
  { title: 'Type', class: 'prose code muted', cell: column => column.type },
];

const PROPERTIES = [
  { title: 'Key', class: 'code', cell: ([key]) => key },
  { title: 'Value', class: 'prose code', cell: ([, value]) => value },
];

export async function describeTable(path) {
  const [catalog, database, name] = path;
  const { columns, properties } = await get(`v1/${pathOf('catalogs', catalog, 'databases', database, 'tables', name)}`);
  const partitions = 'scan.partition.column' in properties ? scanPartitions(columns, properties) : await folderPartitions(path);
  return [
    h('div', { class: 'heading' },
      h('div', {}, h('h2', {}, name), h('p', { class: 'muted' }, `${catalog}.${database} · ${properties.connector}`)),
      queryButton(path)),
    panel('Columns', table('Columns', COLUMNS, columns)),
    panel('Partitions', partitions),
    panel('Properties', table('Properties', PROPERTIES, Object.entries(properties))),
  ];
}

function scanPartitions(columns, properties) {
  const property = key => properties[`scan.partition.${key}`];
  const isTime = /^(timestamp|date)/.test(columns.find(column => column.name === property('column'))?.type);
  const bound = text => [
    text,
    isTime && h('small', { class: 'muted' }, `${day(Number(text))} ${clock(Number(text))} UTC`),
  ];
  return figures([
    ['Column', property('column')],
    ['Partitions', property('num')],
    ['Lower bound', bound(property('lower-bound'))],
    ['Upper bound', bound(property('upper-bound'))],
  ]);
}

// DESCRIBE lists the partition columns again, under two lines of headings.
async function folderPartitions(path) {
  const names = (await execute(`DESCRIBE TABLE ${quoteName(path)}`)).rows.map(([name]) => name);
  const heading = names.indexOf('# Partition Information');
  if (heading < 0) {
    return empty('This table is not partitioned.');
  }

  const columns = names.slice(heading + 2);
  const bounds = h('div');
  const find = h('button', { onclick: () => showBounds(bounds, path, columns) }, 'Find bounds');
  return [h('p', { class: 'note' }, `By ${columns.join(', ')}. Finding the bounds reads the table. `, find), bounds];
}

async function showBounds(target, path, columns) {
  const extremes = columns.map(column => `min(${quoteName([column])}), max(${quoteName([column])})`);
  render(target, empty('Reading…'));
  try {
    const { rows: [values] } = await execute(`SELECT ${extremes.join(', ')} FROM ${quoteName(path)}`);
    render(target, table('Partition bounds', [
      { title: 'Column', class: 'code', cell: place => columns[place] },
      { title: 'Lower bound', class: 'code', cell: place => values[2 * place] ?? 'NULL' },
      { title: 'Upper bound', class: 'code', cell: place => values[2 * place + 1] ?? 'NULL' },
    ], [...columns.keys()]));
  } catch (problem) {
    render(target, problemCallout(problem));
  }
}
