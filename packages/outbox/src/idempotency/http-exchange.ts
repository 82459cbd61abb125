import { AsyncLocalStorage } from 'node:async_hooks';
import {
  ClassSerializerInterceptor,
  Inject,
  type CallHandler,
  type ExecutionContext,
  type NestInterceptor,
  type Type,
} from '@nestjs/common';
import { ApplicationConfig, ModuleRef } from '@nestjs/core';

export type Headers = Record<string, string | string[] | number | undefined>;

/** What Express and Fastify have in common, and where each keeps its route. */
export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: Headers;
  readonly body?: unknown;
  readonly route?: { readonly path: unknown };
  readonly routeOptions?: { readonly url?: string };
  readonly file?: Upload;
  readonly files?: unknown;
}

export interface Upload {
  readonly originalname?: string;
  readonly size?: number;
  readonly buffer?: Buffer;
}

export interface HttpResponse {
  readonly statusCode: number;
  status(code: number): unknown;
  header(name: string, value: Headers[string]): unknown;
  getHeaders(): Headers;
}

/** The request that a route's method was called for. */
export interface Exchange {
  readonly request: HttpRequest;
  readonly response: HttpResponse;
  /** The response's headers from before the method ran. */
  readonly headersBefore: Headers;
  /** Does to a result what the route's `ClassSerializerInterceptor` will, if it has one. */
  serialize(result: unknown): unknown;
  /** Kept for further attempts, since the method may change the body. */
  fingerprint?: string;
}

export const exchanges = new AsyncLocalStorage<Exchange>();

/** The protected members of `ClassSerializerInterceptor`. */
interface Serializer {
  readonly defaultOptions: object;
  getContextOptions(context: ExecutionContext): object | undefined;
  serialize(result: unknown, options: object): unknown;
}

/** Carries the request to the method's wrapper, which runs inside the transaction and sees only arguments. */
export class ExchangeInterceptor implements NestInterceptor {
  constructor(
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler): ReturnType<CallHandler['handle']> {
    if (context.getType() !== 'http') return next.handle();
    const [request, response] = context.getArgs<[HttpRequest, HttpResponse]>();
    const serialize = (result: unknown): unknown => this.serialize(result, context);
    return exchanges.run({ request, response, headersBefore: { ...response.getHeaders() }, serialize }, () =>
      next.handle(),
    );
  }

  /** A stored result loses its class, and with it `@Exclude()`. Unless that is applied first, a repeat would leak. */
  private serialize(result: unknown, context: ExecutionContext): unknown {
    const interceptors: (NestInterceptor | Type<NestInterceptor>)[] = [
      ...[context.getHandler(), context.getClass()].flatMap(
        (target) => Reflect.getMetadata('__interceptors__', target) ?? [],
      ),
      ...this.config.getGlobalInterceptors(),
    ];
    const found = interceptors.find(isSerializer);
    if (!found) return result;
    const serializer = (typeof found === 'function'
      ? this.moduleRef.get(found, { strict: false })
      : found) as unknown as Serializer;
    return serializer.serialize(result, { ...serializer.defaultOptions, ...serializer.getContextOptions(context) });
  }
}

function isSerializer(interceptor: NestInterceptor | Type<NestInterceptor>): boolean {
  const subject = typeof interceptor === 'function' ? interceptor.prototype : interceptor;
  return subject === ClassSerializerInterceptor.prototype || subject instanceof ClassSerializerInterceptor;
}
