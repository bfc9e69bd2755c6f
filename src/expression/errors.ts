import { RuntimeException } from '../messaging/exceptions.js';
import { toError } from '../messaging/failures.js';

export class ExpressionSyntaxError extends Error {
  constructor(
    message: string,
    /** Counted from the start of the expression. */
    readonly offset: number,
  ) {
    super(message);
  }
}

export class ExpressionException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.expression.ExpressionException';
}

export class EvaluationException extends ExpressionException {
  static override readonly javaName: string = 'org.springframework.expression.EvaluationException';
}

export class SpelEvaluationException extends EvaluationException {
  static override readonly javaName: string = 'org.springframework.expression.spel.SpelEvaluationException';
}

/** Carries a checked exception that a method threw. */
export class ExpressionInvocationTargetException extends EvaluationException {
  static override readonly javaName: string = 'org.springframework.expression.ExpressionInvocationTargetException';
}

export function wrapped(error: unknown, what: string): Error {
  if (error instanceof SpelEvaluationException) return error;
  return new SpelEvaluationException(`${what} failed: ${toError(error).message}`, error);
}
