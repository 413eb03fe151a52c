// Runs a statement. A cell is its text, or null: as a JavaScript number, a BIGINT or a DECIMAL would lose digits.

import { post } from '../shell/api.js';

const STRINGS_AND_PUNCTUATION = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},]/g;
const [IN_DOCUMENT, IN_ROW] = [1, 3];

export async function execute(sql, { session, signal } = {}) {
  const text = await post('v1/sql', { sql, session }, signal);
  const { columns, warnings } = JSON.parse(text);
  return { columns, warnings, rows: cutRows(text) };
}

export const isNumeric = ({ type }) => /^(tinyint|smallint|int|bigint|float|double|decimal\(.*\))$/.test(type);

export const isTime = ({ type }) => /^(timestamp|timestamp_ntz|date)$/.test(type);

function cutRows(text) {
  const rows = [];
  let depth = 0;
  let inRows = false;
  let cellStart;
  for (const { 0: token, index } of text.matchAll(STRINGS_AND_PUNCTUATION)) {
    if (inRows && depth === IN_ROW && (token === ',' || token === ']')) {
      rows.at(-1).push(cellOf(text.slice(cellStart, index)));
      cellStart = index + 1;
    }

    if (token === '[' || token === '{') {
      depth += 1;
      if (inRows && depth === IN_ROW) {
        rows.push([]);
        cellStart = index + 1;
      }
    } else if (token === ']' || token === '}') {
      depth -= 1;
    } else if (depth === IN_DOCUMENT) {
      inRows = token === '"rows"';
    }
  }

  return rows;
}

// Arrays, maps and structs stay the JSON that the service wrote.
const cellOf = json => (json === 'null' || json.startsWith('"') ? JSON.parse(json) : json);
