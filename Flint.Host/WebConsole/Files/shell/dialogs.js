import { h } from './dom.js';

/** Ends when the dialog closes: with true if a button with a value closed it. */
export function showDialog(title, content, buttons) {
  const form = h('form', { method: 'dialog' }, h('h2', {}, title), content, h('div', { class: 'buttons' }, buttons));
  const dialog = h('dialog', { 'aria-label': title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise(resolve => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue !== '');
    };
  });
}

/** The focus starts on Cancel, so that a stray Enter does no harm. */
export const confirm = (title, content, action) => showDialog(title, content, [
  h('button', { value: '', autofocus: true }, 'Cancel'),
  h('button', { class: 'primary danger', value: 'yes' }, action),
]);
