import { ConcurrencyError, ConstraintError, KeyweaveError, ValidationError } from '@keyweave/core';
import { type ArgumentsHost, BadRequestException, Catch, ConflictException } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';

function forClient(error: KeyweaveError): Error {
  if (error instanceof ValidationError)
    return new BadRequestException(error.problems.map(({ message }) => message));
  if (error.code === 'invalidCursor') return new BadRequestException(error.code);
  if (error instanceof ConstraintError) return new ConflictException(error.kind);
  return error instanceof ConcurrencyError ? new ConflictException('stale') : error;
}

/** Answers 400 or 409 where the client is at fault. Anything else stays a 500. */
@Catch(KeyweaveError)
export class ErrorsFilter extends BaseExceptionFilter {
  override catch(error: KeyweaveError, host: ArgumentsHost): void {
    super.catch(forClient(error), host);
  }
}
