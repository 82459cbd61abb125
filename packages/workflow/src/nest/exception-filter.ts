import { STATUS_CODES } from 'node:http';
import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { EntityNotFoundError, EventRejectedError } from '../errors.js';

/** What Express's response and Fastify's reply have in common. */
interface HttpResponse {
  status(code: number): { send(body: object): unknown };
}

/** Answers 409 for an `EventRejectedError` and 404 for an `EntityNotFoundError`, on Express and Fastify. */
@Catch(EventRejectedError, EntityNotFoundError)
export class WorkflowExceptionFilter implements ExceptionFilter {
  catch(error: EventRejectedError | EntityNotFoundError, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw error;
    const { code, message } = error;
    const statusCode = code === 'EVENT_REJECTED' ? 409 : 404;
    const refusal = code === 'EVENT_REJECTED' && { event: error.event, state: error.state, reasons: error.reasons };
    const response = host.switchToHttp().getResponse<HttpResponse>();
    response.status(statusCode).send({ statusCode, error: STATUS_CODES[statusCode], message, code, ...refusal });
  }
}
