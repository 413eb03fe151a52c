// What can be done to an index, when it is offered, and what is asked first.

import { linkTo, pathOf } from '../shell/addresses.js';
import { post } from '../shell/api.js';
import { announceChange } from '../shell/changes.js';
import { confirm } from '../shell/dialogs.js';
import { h } from '../shell/dom.js';
import { toast } from '../shell/toasts.js';
import { namesOf } from './labels.js';

const exists = index => ['active', 'refreshing', 'failed'].includes(index.state);
const hasJob = index => exists(index) && ['auto', 'scheduled'].includes(index.refreshMode);
const streams = index => index.refreshMode === 'auto' && !index.paused && index.state !== 'failed';

// The first that is offered is the one that the list shows. Those with the same key share a button, which so keeps the focus.
const COMMANDS = [
  { label: 'Recover', route: 'recover', done: 'Recovered', offered: index => index.state === 'failed' },
  { label: 'Resume', route: 'resume', done: 'Resumed', key: 'job', offered: index => index.paused },
  { label: 'Pause', route: 'pause', done: 'Paused', key: 'job', offered: index => hasJob(index) && !index.paused },
  { label: 'Refresh', route: 'refresh', done: 'Refreshed', offered: index => exists(index) && !streams(index) },
  {
    label: 'Full refresh', route: 'refresh?full=true', done: 'Rebuilt',
    offered: index => exists(index) && index.refreshMode !== 'full',
    warning: 'It is rebuilt from the input that exists now, so rows whose input is gone will leave it. '
      + 'Readers see the old index until then. Closing this tab cancels the refresh.',
  },
  {
    label: 'Drop', route: 'drop', done: 'Dropped', key: 'end', danger: true, offered: exists,
    warning: 'It stops following its input. Its documents stay in OpenSearch until you vacuum it.',
  },
  {
    label: 'Vacuum', route: 'vacuum', done: 'Removed', key: 'end', danger: true,
    offered: index => index.state === 'deleted',
    warning: 'Its documents and its checkpoint are deleted. This cannot be undone.',
  },
];

const underWay = new Set();

export const commandButtons = index => COMMANDS.filter(command => command.offered(index)).map(command => {
  const path = `v1/${pathOf('indexes', index.name)}/${command.route}`;

  // A button that is disabled for real would lose the keyboard's focus.
  return h('button', {
    'data-key': command.key ?? command.route,
    class: command.danger && 'danger',
    'aria-label': `${command.label} ${namesOf(index).title}`,
    'aria-disabled': underWay.has(path) && 'true',
    onclick: () => underWay.has(path) || run(command, index, path),
  }, command.label, command.warning && '…');
});

async function run(command, index, path) {
  const { title, kind } = namesOf(index);
  const subject = `${kind} “${title}”`;
  const consequence = [h('code', { class: 'muted' }, index.name), h('p', {}, command.warning)];
  if (command.warning && !await confirm(`${command.label} of the ${subject}`, consequence, command.label)) {
    return;
  }

  underWay.add(path);
  announceChange();
  try {
    const { warnings } = JSON.parse(await post(path));
    toast(warnings.length > 0 ? 'warn' : 'good', `${command.done} the ${subject}.`, ...warnings);
    if (command.route === 'vacuum' && location.hash === linkTo('indexes', index.name)) {
      location.hash = linkTo('indexes');
    }
  } catch (problem) {
    toast('bad', `${command.label} of the ${subject} failed.`, problem.message);
  } finally {
    underWay.delete(path);
    announceChange();
  }
}
