import { toMilliseconds, type Duration } from '../duration.js';
import { checkKnown } from '../known-options.js';
import { callWithTimeout } from '../timeout/call-with-timeout.js';

export interface HealthCheck {
  name: string;
  /** Fails by throwing, or by answering `false` or `{ healthy: false }`. An object's `message` and `details` are reported. */
  check: (signal: AbortSignal) => unknown;
  /** Default 5 s. */
  timeout?: Duration;
}

export interface HealthCheckResult {
  healthy: boolean;
  /** In milliseconds. */
  duration: number;
  message?: string;
  details?: unknown;
}

export interface HealthReport {
  /** Whether every check passed. */
  healthy: boolean;
  checks: Record<string, HealthCheckResult>;
  /** When the report was made, in ISO 8601. */
  timestamp: string;
  /** How long the process has run, in seconds. */
  uptime: number;
}

/** Runs the checks side by side. One that throws or outlasts its timeout is reported as failing. */
export async function runHealthChecks(
  checks: readonly HealthCheck[],
  options: { timeout?: Duration } = {},
): Promise<HealthReport> {
  checkKnown('runHealthChecks', options, 'timeout');
  const { timeout = '5s' } = options;
  toMilliseconds(timeout, 'timeout');
  assertChecks(checks);
  const results = await Promise.all(checks.map(async (check) => [check.name, await run(check, timeout)] as const));
  return {
    healthy: results.every(([, result]) => result.healthy),
    checks: Object.fromEntries(results),
    timestamp: new Date().toISOString(),
    uptime: process.uptime(),
  };
}

export function assertChecks(checks: readonly HealthCheck[]): void {
  const names = new Set<string>();
  for (const { name, check, timeout } of checks) {
    if (!name || typeof check !== 'function') throw new TypeError('A health check needs a name and a function.');
    if (names.has(name)) throw new TypeError(`Two health checks are named '${name}'. Rename one.`);
    if (timeout !== undefined) toMilliseconds(timeout, `The timeout of the check '${name}'`);
    names.add(name);
  }
}

async function run(given: HealthCheck, defaultTimeout: Duration): Promise<HealthCheckResult> {
  const start = performance.now();
  const options = { timeout: given.timeout ?? defaultTimeout, name: `The check '${given.name}'` };
  const verdict = await callWithTimeout((signal) => given.check(signal), options).then(judge, failure);
  return { ...verdict, duration: Math.round(performance.now() - start) };
}

type Verdict = Omit<HealthCheckResult, 'duration'>;

/** Any other result, such as that of a driver's ping, counts as healthy and stays out of the report. */
function judge(answer: unknown): Verdict {
  if (typeof answer !== 'object' || answer === null || !('healthy' in answer)) return { healthy: answer !== false };
  const { healthy, message, details } = answer as Verdict;
  return { healthy: Boolean(healthy), message, details };
}

/** A refused connection can be an error with a code and no message. */
function failure(error: { message?: string; code?: string } | undefined): Verdict {
  return { healthy: false, message: typeof error === 'string' ? error : error?.message || error?.code || 'It threw.' };
}
