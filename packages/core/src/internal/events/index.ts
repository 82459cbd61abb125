// What oncommit's own packages need to tell events apart, without loading Nest. Nothing here is a public API.
export { definitionOf, nameOf } from '../../events/event.js';
