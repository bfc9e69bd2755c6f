import { RuntimeException } from '../messaging/exceptions.js';

export class ExpressionSyntaxError extends Error {
  constructor(
    message: string,
    /** Counted from the start of the expression. */
    readonly offset: number,
  ) {
    super(message);
  }
}

export class SpelEvaluationException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.expression.spel.SpelEvaluationException';
}
