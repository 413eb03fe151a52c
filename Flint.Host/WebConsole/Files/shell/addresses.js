// Names may hold any character, so each segment of an address is encoded.

export const pathOf = (...segments) => segments.map(encodeURIComponent).join('/');

export const linkTo = (...segments) => `#/${pathOf(...segments)}`;

export function currentPlace() {
  try {
    const segments = location.hash.split('/').slice(1).filter(Boolean).map(decodeURIComponent);
    return segments.length > 0 ? segments : ['indexes'];
  } catch {
    return ['indexes'];
  }
}
