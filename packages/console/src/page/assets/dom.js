const HANDLERS = ['onclick', 'onchange', 'onsubmit'];
/** What the reader has brought about, by opening a <details> or pressing a button. A refresh leaves it so. */
const READERS_OWN = ['open', 'aria-busy'];

/** Makes an element. A child that is a string becomes a text node, so no data is ever read as markup. */
export function h(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (HANDLERS.includes(name)) element[name] = value;
    else if (isPresent(value)) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...children.flat(Infinity).filter(isPresent));
  return element;
}

function isPresent(value) {
  return value !== undefined && value !== null && value !== false;
}

/** Gives `parent` new children, and keeps the nodes that it can: a refresh must not take the focus or a selection. */
export function update(parent, ...children) {
  adopt(parent, h('div', null, children));
}

/** A node is kept only for the same thing, so that no focused button changes its meaning and no open payload its place. */
function adopt(parent, model) {
  const spare = new Map();
  for (const node of parent.childNodes) spare.set(identityOf(node), [...(spare.get(identityOf(node)) ?? []), node]);
  const pairs = [...model.childNodes].map((next) => [spare.get(identityOf(next))?.shift(), next]);
  for (const node of [...spare.values()].flat()) node.remove();
  pairs.forEach(([kept, next], at) => {
    const node = kept ?? next;
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
    if (kept instanceof Element) assimilate(kept, next);
    else if (kept && kept.data !== next.data) kept.data = next.data;
  });
}

function identityOf(node) {
  return `${node.nodeName} ${node.dataset?.key ?? node.classList?.[0]}`;
}

function assimilate(element, model) {
  for (const name of new Set([...element.getAttributeNames(), ...model.getAttributeNames()])) {
    const value = model.getAttribute(name);
    if (READERS_OWN.includes(name) || value === element.getAttribute(name)) continue;
    if (value === null) element.removeAttribute(name);
    else element.setAttribute(name, value);
  }
  for (const name of HANDLERS) element[name] = model[name];
  if (model.type === 'checkbox') element.checked = model.checked;
  adopt(element, model);
}
