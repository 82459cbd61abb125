/** How long a control that has come under the pointer ignores it, in milliseconds. */
const MOMENT = 600;
/** A second tap seldom lands on the pixel of the first. */
const REACH = 12;

let pointer;

for (const type of ['pointermove', 'pointerdown']) addEventListener(type, ({ x, y }) => (pointer = { x, y }), true);

// The second half of a double click, and a key that is held down, press nothing.
addEventListener('click', (event) => event.detail > 1 && swallow(event), true);
addEventListener('keydown', (event) => event.repeat && event.key === 'Enter' && swallow(event), true);

function swallow(event) {
  if (!event.target.closest('button, a')) return;
  event.preventDefault();
  event.stopPropagation();
}

/**
 * Makes a change to the page. A control that it puts under the pointer, or gives another meaning there, fades in and
 * takes no click until it has: that click was meant for what stood there before.
 */
export function steadily(change) {
  const before = underPointer();
  change();
  for (const [control, text] of underPointer()) {
    if (before.get(control) !== text) control.animate({ opacity: [0.3, 1], pointerEvents: ['none', 'none'] }, MOMENT);
  }
}

function underPointer() {
  const controls = (document.querySelector('dialog[open]') ?? document).querySelectorAll('button, [type=checkbox]');
  return new Map([...controls].filter(isUnderPointer).map((control) => [control, control.textContent]));
}

function isUnderPointer(control) {
  if (!pointer) return false;
  const { left, right, top, bottom } = control.getBoundingClientRect();
  return pointer.x > left - REACH && pointer.x < right + REACH && pointer.y > top - REACH && pointer.y < bottom + REACH;
}
