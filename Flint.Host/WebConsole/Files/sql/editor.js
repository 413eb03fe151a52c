// A plain textarea, with its text made invisible and a coloured copy behind it. So typing, undo and screen readers just work.

import { h, render } from '../shell/dom.js';
import { tokenize } from './tokens.js';

const DRAFT = 'flint.draft';

export class Editor {
  #copy = h('div', { class: 'copy', 'aria-hidden': 'true' });
  #input = h('textarea', {
    'aria-label': 'SQL', 'aria-describedby': 'sql-outcome', autofocus: true, spellcheck: 'false', autocapitalize: 'off',
    placeholder: 'SHOW FLINT INDEXES', oninput: () => this.#changed(),
  });

  element = h('div', { class: 'editor' }, h('div', { class: 'layers' }, this.#copy, this.#input));

  constructor() {
    this.text = sessionStorage.getItem(DRAFT) ?? '';
  }

  get text() {
    return this.#input.value;
  }

  set text(sql) {
    this.#input.value = sql;
    this.#changed();
  }

  /** The selected text, or else all of it. */
  get chosen() {
    const { selectionStart: start, selectionEnd: end } = this.#input;
    return start === end ? { text: this.text, start: 0 } : { text: this.text.slice(start, end), start };
  }

  focus() {
    this.#input.focus();
  }

  /** Underlines the token at this offset, and puts the caret there. */
  markError(offset) {
    this.#draw(offset);
    this.#input.setSelectionRange(offset, offset);
    this.focus();
    this.#copy.querySelector('mark').scrollIntoView({ block: 'nearest' });
  }

  clearError() {
    this.#draw(null);
  }

  #changed() {
    this.clearError();
    sessionStorage.setItem(DRAFT, this.text);
  }

  #draw(errorAt) {
    const lines = [[]];

    // The added space is what gets marked when a statement ends too early.
    for (const token of tokenize(`${this.text} `)) {
      const isWrong = errorAt !== null && token.start <= errorAt && errorAt < token.start + token.text.length;
      token.text.split('\n').forEach((piece, place) => {
        if (place > 0) {
          lines.push([]);
        }

        lines.at(-1).push(isWrong && place === 0 ? h('mark', {}, piece || ' ') : h('span', { class: token.kind }, piece));
      });
    }

    this.#input.ariaInvalid = errorAt === null ? null : 'true';
    render(this.#copy, lines.map(line => h('div', { class: line.some(piece => piece.matches('mark')) && 'wrong' }, line)));
  }
}
