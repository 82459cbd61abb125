import { STATUS_CODES } from 'node:http';
import { HttpException, UseInterceptors } from '@nestjs/common';
import {
  hashIdempotencyKey,
  IdempotencyInProgressError,
  IdempotencyMismatchError,
  type AppError,
} from '@oncommit/resilience';
import { OutboxUsageError } from '../errors.js';
import { describeKeyHeader } from './open-api.js';
import type { IdempotentRouteOptions } from './options.js';
import { keyOf, type KeyedCall } from './keyed-call.js';
import { ExchangeInterceptor, exchanges, type Exchange, type Headers, type HttpResponse } from './http-exchange.js';
import { fingerprintOf, KeyHeaderError, keyHeaderOf, routeOf } from './request-identity.js';

interface StoredResponse {
  readonly status: number;
  readonly headers: Headers;
  readonly body: unknown;
}

const REFUSALS = [KeyHeaderError, IdempotencyInProgressError, IdempotencyMismatchError];

/** Readies a controller's method for `answerRoute`. */
export function prepareRoute(
  target: object,
  key: string | symbol,
  descriptor: PropertyDescriptor,
  { required = true }: IdempotentRouteOptions,
): void {
  // Nest lists a method's parameters as `type:index`. Type 1 is @Res(), and 2 is @Next().
  const parameters = Reflect.getMetadata('__routeArguments__', target.constructor, key) ?? {};
  const passesThrough = Reflect.getMetadata('__responsePassthrough__', target.constructor, key);
  if (Object.keys(parameters).some((parameter) => /^[12]:/.test(parameter)) && !passesThrough) {
    throw new TypeError(
      `${target.constructor.name}.${String(key)} is @Idempotent, so it must not answer ahead of its commit. ` +
        'Return the body, and use @Res({ passthrough: true }) for the status and headers.',
    );
  }
  UseInterceptors(ExchangeInterceptor)(target, key, descriptor);
  describeKeyHeader(descriptor.value, parameters, required);
}

/** Has `run` call the method under the current request's key, and answers a refusal as a problem document. */
export async function answerRoute(
  options: IdempotentRouteOptions & { ttl: number },
  label: string,
  run: (call: KeyedCall | undefined) => Promise<unknown>,
): Promise<unknown> {
  const exchange = exchanges.getStore();
  if (!exchange) {
    throw new OutboxUsageError(
      `${label} takes its idempotency key from an HTTP request, and has none. Give @Idempotent a \`key\`.`,
    );
  }
  try {
    const key = keyHeaderOf(exchange.request, options.required ?? true);
    if (key === undefined) return await run(undefined);
    const caller = keyOf(options.caller(exchange.request), `The caller of ${label}`);
    return await run({
      id: hashIdempotencyKey('route', routeOf(exchange.request), caller, key),
      fingerprint: (exchange.fingerprint ??= fingerprintOf(exchange.request)),
      ttl: options.ttl,
      waits: false,
      record: (result) => record(exchange, result),
      replay: (recorded) => replay(exchange.response, recorded as StoredResponse),
    });
  } catch (error) {
    throw REFUSALS.some((type) => error instanceof type) ? problemOf(error as AppError, exchange.response) : error;
  }
}

/** Of the headers, those that the method set. Cookies are secrets, and stay out of the database. */
function record({ response, headersBefore, serialize }: Exchange, result: unknown): StoredResponse {
  const headers = Object.entries(response.getHeaders()).filter(
    ([name, value]) => name !== 'set-cookie' && value !== headersBefore[name],
  );
  return { status: response.statusCode, headers: Object.fromEntries(headers), body: serialize(result) };
}

function replay(response: HttpResponse, { status, headers, body }: StoredResponse): unknown {
  response.status(status);
  for (const [name, value] of Object.entries(headers)) response.header(name, value);
  response.header('Idempotent-Replayed', 'true');
  return body;
}

function problemOf(cause: AppError, response: HttpResponse): HttpException {
  const { statusCode: status, message: detail, code } = cause;
  response.header('Content-Type', 'application/problem+json');
  return new HttpException({ title: STATUS_CODES[status], status, detail, code }, status, { cause });
}
