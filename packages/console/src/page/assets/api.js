/** How many milliseconds a request may take. */
export const PATIENCE = 20_000;

export const canChange = document.documentElement.dataset.access === 'full';

export const hasTenants = 'confinedTo' in document.documentElement.dataset;
/** The only tenant that the operator may see, if `authorize` says so. It is the server that enforces that. */
export const confinedTo = decodeURIComponent(document.documentElement.dataset.confinedTo ?? '') || undefined;

/** The tenant that the page is about. It is in the address, and every link and request carries it on. */
export function chosenTenant() {
  return new URLSearchParams(location.hash.replace(/^[^?]*/, '')).get('tenant') || confinedTo;
}

/** With `tenant: ''`, it asks about all tenants. */
export function ask(name, { tenant = chosenTenant(), ...query } = {}) {
  return request(`${name}?${parameters({ ...query, tenant })}`, {}, 'The oncommit command works without it.');
}

export function change(name, body, tenant = chosenTenant()) {
  const headers = { 'Content-Type': 'application/json', 'X-Oncommit-Console': '1' };
  const advice = 'The change may have been made all the same, so look before you try again.';
  const address = tenant ? `${name}?${parameters({ tenant })}` : name;
  return request(address, { method: 'POST', headers, body: JSON.stringify(body) }, advice);
}

/** The address of a view. */
export function href(path, { tenant = chosenTenant(), ...query } = {}) {
  const search = parameters({ ...query, tenant: confinedTo ? undefined : tenant }).toString();
  return `#/${path.map(encodeURIComponent).join('/')}${search && `?${search}`}`;
}

function parameters(query) {
  return new URLSearchParams(Object.entries(query).filter(([, value]) => value !== undefined && value !== ''));
}

/** `advice` is for a request that gets no answer. An error with `isDenial` means that the reader has no access. */
async function request(path, options, advice) {
  const { response, text } = await exchange(path, options, advice);
  const { ok, status, type } = response;
  const body = parse(text);
  if (ok && body) return body;
  // What signs users in answers with a refusal, a redirect or a page of its own.
  const isDenial = ok || type === 'opaqueredirect' || status === 401 || status === 403;
  const foreign = isDenial ? 'Reload to sign in.' : `Its status is ${status}. ${advice}`;
  const message = body?.message ?? `The answer did not come from the console. ${foreign}`;
  throw Object.assign(new Error(message), { status, isDenial });
}

async function exchange(path, options, advice) {
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), PATIENCE);
  try {
    const address = new URL(`../api/${path}`, import.meta.url);
    const response = await fetch(address, { ...options, redirect: 'manual', signal: deadline.signal });
    return { response, text: await response.text() };
  } catch (cause) {
    const problem = deadline.signal.aborted ? `did not answer within ${PATIENCE / 1000} s` : 'cannot be reached';
    throw new Error(`The application ${problem}. ${advice}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
