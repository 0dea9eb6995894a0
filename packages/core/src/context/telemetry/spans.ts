import { ConnectionError, KeyweaveError } from '../../errors/errors';
import type { Endpoint } from '../../sql/driver';
import { shortened } from './log-lines';

type Attributes = Record<string, string | number | undefined>;

export interface Span {
  setAttributes(attributes: Attributes): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  end(): void;
}

/** The part of OpenTelemetry's `Tracer` that is used, so that nothing here depends on its package. */
export interface Tracer {
  startSpan(name: string, options: { kind: number; attributes: Attributes }): Span;
  startActiveSpan<F extends (span: Span) => unknown>(name: string, work: F): ReturnType<F>;
}

/** `SpanKind.CLIENT` and `SpanStatusCode.ERROR`. */
const CLIENT = 2;
const ERROR = 2;
const MOST_PARAMETERS = 100;

const OPERATION =
  /\b(?:SELECT|INSERT|UPDATE|DELETE|MERGE|CALL|CREATE|ALTER|DROP|BEGIN|START TRANSACTION|COMMIT|ROLLBACK|SAVEPOINT|RELEASE)\b/i;
const TABLE = /\b(?:FROM|INTO|UPDATE|STRAIGHT_JOIN) ((?:["`][^"`]+["`]\.?)+)/i;

/** An operation and its first table: few enough kinds to name a span. */
function summary(sql: string): string | undefined {
  const operation = OPERATION.exec(sql)?.[0].toUpperCase();
  const table = TABLE.exec(sql)?.[1].replace(/["`]/g, '');
  return operation && table ? `${operation} ${table}` : operation;
}

/** By OpenTelemetry's semantic conventions for database clients. */
export function startStatementSpan(
  tracer: Tracer,
  endpoint: Endpoint,
  sql: string,
  parameters: readonly unknown[] = [],
): Span {
  const name = summary(sql);
  const attributes: Attributes = {
    'db.system.name': endpoint.system,
    'db.namespace': endpoint.database,
    'db.query.summary': name,
    'db.query.text': shortened(sql),
    'server.address': endpoint.host,
    'server.port': endpoint.port,
  };
  parameters.slice(0, MOST_PARAMETERS).forEach((value, index) => {
    attributes[`db.query.parameter.${index}`] = shortened(
      Buffer.isBuffer(value) ? value.toString('hex') : String(value),
    );
  });
  return tracer.startSpan(name ?? endpoint.database ?? endpoint.system, { kind: CLIENT, attributes });
}

/** The database's own number or code for an error that it reported. */
function responseCode(error: KeyweaveError): string | undefined {
  if (error instanceof ConnectionError || error.code === 'aborted' || error.cause instanceof KeyweaveError)
    return undefined;
  const { errno, code } = (error.cause ?? {}) as { errno?: number; code?: string };
  return errno?.toString() ?? code;
}

/** Only our own messages are recorded, since those of others may quote values. */
export function endSpan(span: Span, error: unknown, attributes?: Attributes): void {
  if (attributes) span.setAttributes(attributes);
  if (error instanceof KeyweaveError) {
    span.setAttributes({ 'error.type': error.code, 'db.response.status_code': responseCode(error) });
    span.setStatus({ code: ERROR, message: error.message });
  } else if (error !== undefined) {
    span.setAttributes({ 'error.type': '_OTHER' });
    span.setStatus({ code: ERROR });
  }
  span.end();
}
