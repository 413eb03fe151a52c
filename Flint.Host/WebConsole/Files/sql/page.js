// The SQL editor. There is one, so that a statement goes on, and its result stays, while other pages are shown.

import { linkTo } from '../shell/addresses.js';
import { h, render } from '../shell/dom.js';
import { counted, duration } from '../shell/format.js';
import { callout } from '../shell/parts.js';
import { toast } from '../shell/toasts.js';
import { Editor } from './editor.js';
import { historyMenu } from './history.js';
import { offsetOf, positionOf } from './positions.js';
import { resultPanel } from './result-panel.js';
import { execute } from './results.js';
import { quoteName, splitStatements } from './tokens.js';

const session = `console-${crypto.getRandomValues(new BigUint64Array(2)).join('')}`;
const editor = new Editor();
const history = historyMenu(replaceText);
const runButton = h('button', { class: 'primary', 'aria-keyshortcuts': 'Control+Enter', onclick: run }, 'Run');
const cancelButton = h('button', { disabled: true, 'aria-keyshortcuts': 'Escape', onclick: cancel }, 'Cancel');
const status = h('span', { class: 'muted', role: 'status' });
const outcome = h('div', { id: 'sql-outcome', class: 'stack tight', role: 'alert' });
const result = h('div');
const element = h('div', { class: 'stack', onkeydown },
  h('div', { class: 'heading' }, h('h1', {}, 'SQL'),
    h('p', { class: 'muted' },
      h('kbd', {}, 'Ctrl+Enter'), ' runs the selection, or everything. ', h('kbd', {}, 'Esc'), ' cancels.')),
  h('div', { class: 'panel' }, editor.element, h('div', { class: 'toolbar' }, runButton, cancelButton, history.elements, status)),
  outcome,
  result);
let running;

export const sqlPage = () => ({ title: 'SQL', element });

/** Shows the first rows of a table or a view. */
export const queryButton = path => h('button', {
  'data-key': 'query',
  onclick() {
    location.hash = linkTo('sql');
    if (running) {
      toast('warn', 'Another statement is running.', 'Wait for it or cancel it, then choose Query again.');
      return;
    }

    replaceText(`SELECT * FROM ${quoteName(path)} LIMIT 1000`);
    run();
  },
}, 'Query');

function replaceText(sql) {
  history.remember(editor.text);
  editor.text = sql;
  editor.focus();
}

function onkeydown(event) {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (event.key === 'Escape' && !element.querySelector(':popover-open')) {
    cancel();
  }
}

function cancel() {
  running?.abort();
}

function setRunning(controller) {
  running = controller;
  if (document.activeElement === cancelButton) {
    editor.focus();
  }

  runButton.ariaDisabled = controller ? 'true' : null;
  cancelButton.disabled = !controller;
}

async function run() {
  const [source, chosen] = [editor.text, editor.chosen];
  const statements = splitStatements(chosen.text);
  if (running || statements.length === 0) {
    return;
  }

  history.remember(chosen.text);
  editor.clearError();
  render(outcome);
  result.replaceChildren();
  setRunning(new AbortController());
  const began = performance.now();
  const took = () => duration((performance.now() - began) / 1000);
  let [done, rows] = [0, null];
  try {
    for (const statement of statements) {
      render(status, statements.length === 1 ? 'Running…' : `Running statement ${done + 1} of ${statements.length}…`);
      const answer = await execute(statement.text, { session, signal: running.signal });
      outcome.append(...answer.warnings.map(warning => callout('warn', 'Warning', warning)));
      if (answer.columns.length > 0) {
        rows = answer.rows.length;
        result.replaceChildren(resultPanel(answer));
      }

      done += 1;
    }

    render(status, `${rows === null ? 'Done' : counted(rows, 'row')} in ${took()}`);
  } catch (problem) {
    const earlier = done > 0 ? `, with ${counted(done, 'statement')} done` : '';
    render(status, `${running.signal.aborted ? 'Cancelled' : 'Failed'} after ${took()}${earlier}`);
    if (!running.signal.aborted) {
      showProblem(problem, source, { text: statements[done].text, start: chosen.start + statements[done].start });
    }
  } finally {
    setRunning(null);
  }
}

function showProblem(problem, source, statement) {
  if (!problem.line) {
    outcome.append(callout('bad', problem.code, problem.message));
    return;
  }

  const offset = statement.start + offsetOf(statement.text, problem);
  const { line, column } = positionOf(source, offset);
  const reason = problem.message.replace(/ \(line \d+, column \d+\)$/, '');
  outcome.append(callout('bad', `Line ${line}, column ${column}`, reason, ' ', h('code', { class: 'muted' }, problem.code)));
  if (editor.text === source) {
    editor.markError(offset);
  }
}
