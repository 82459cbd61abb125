history.scrollRestoration = 'manual';

/** How far each entry of the browser's history was scrolled when the reader left it. */
const places = new Map();
let current;

/**
 * Goes to the view that `show` draws, and after Back or Forward to the place where the reader was. The browser cannot
 * do that, since the page is still empty when it tries.
 */
export async function keepingPlace(show) {
  // A view that was left before it had loaded keeps the place that it had.
  if (current?.isDrawn) places.set(current.id, scrollY);
  if (!history.state?.id) history.replaceState({ id: Math.random() }, '');
  const entry = (current = { id: history.state.id });
  scrollTo(0, 0);
  await show();
  entry.isDrawn = true;
  if (entry === current && places.has(entry.id)) scrollTo(0, places.get(entry.id));
}
