// Builds elements. A string always becomes a text node, never markup.

const HANDLERS = ['onclick', 'onchange', 'oninput', 'onsubmit', 'ontoggle', 'onkeydown'];

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** Gives an element these children by changing those that it has, so that focus, selection and scrolling stay. */
export function render(parent, ...children) {
  const wanted = nodesOf(children);
  const keys = new Set(wanted.map(keyOf));
  [...parent.childNodes].filter(node => keyOf(node) && !keys.has(keyOf(node))).forEach(node => node.remove());

  let next = parent.firstChild;
  for (const node of wanted) {
    const kept = findMatch(next, node);
    if (kept) {
      update(kept, node);
    }

    if (kept && kept === next) {
      next = next.nextSibling;
    } else {
      parent.insertBefore(kept ?? node, next);
    }
  }

  while (next) {
    const surplus = next;
    next = next.nextSibling;
    surplus.remove();
  }
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (HANDLERS.includes(name)) {
      element[name] = value;
    } else if (isPresent(value)) {
      element.setAttribute(name, value === true ? '' : value);
    }
  }

  nodesOf(children).forEach(node => element.append(node));
  return element;
}

const isPresent = value => value !== undefined && value !== null && value !== false;

const nodesOf = children => children.flat(Infinity).filter(isPresent)
  .map(child => (child instanceof Node ? child : document.createTextNode(child)));

// An element with data-key stands for one thing, and is never reused for another.
const keyOf = node => node.dataset?.key;

function findMatch(first, node) {
  let candidate = first;
  while (candidate && keyOf(node) && keyOf(candidate) !== keyOf(node)) {
    candidate = candidate.nextSibling;
  }

  return candidate?.nodeName === node.nodeName && keyOf(candidate) === keyOf(node) ? candidate : null;
}

function update(kept, node) {
  if (kept.nodeType === Node.TEXT_NODE) {
    if (kept.data !== node.data) {
      kept.data = node.data;
    }

    return;
  }

  kept.getAttributeNames().filter(name => !node.hasAttribute(name)).forEach(name => kept.removeAttribute(name));
  for (const { name, value } of node.attributes) {
    if (kept.getAttribute(name) !== value) {
      kept.setAttribute(name, value);
    }
  }

  HANDLERS.forEach(name => { kept[name] = node[name]; });
  render(kept, [...node.childNodes]);
}
