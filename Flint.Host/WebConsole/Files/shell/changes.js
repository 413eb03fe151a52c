// Lets a command have the page refreshed at once.

const changes = new EventTarget();

export const announceChange = () => changes.dispatchEvent(new Event('change'));

export const onChanged = listener => changes.addEventListener('change', listener);
