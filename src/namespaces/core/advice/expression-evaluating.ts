import { builtin } from '../../../config/builtin.js';
import { expression, flag, outputChannel } from '../../../config/kinds.js';
import type { Advice } from '../../../container/build/advice.js';
import type { Expression } from '../../../expression/index.js';
import { MessagingException } from '../../../messaging/exceptions.js';
import { toError } from '../../../messaging/failures.js';
import { ErrorMessage, Message, NO_HEADERS } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';

/** The value of the success expression, with the message that was handled. */
class AdviceMessage extends Message {
  constructor(
    payload: unknown,
    readonly inputMessage: Message,
  ) {
    super(payload, NO_HEADERS);
  }
}

export class MessageHandlingExpressionEvaluatingAdviceException extends MessagingException {
  static override readonly javaName: string =
    'org.springframework.integration.handler.advice.ExpressionEvaluatingRequestHandlerAdvice$MessageHandlingExpressionEvaluatingAdviceException';

  constructor(
    message: Message,
    cause: Error,
    readonly evaluationResult: unknown,
  ) {
    super(cause.message, message, cause);
  }
}

const thePayload: Expression = (message) => (message as Message).payload;

const onSuccess = expression('Evaluated on the message once the handler has succeeded; by default, the payload.');
const onFailure = expression(
  'Evaluated on the message, with #exception, if the handler fails; by default, the payload.',
);
const successChannel = outputChannel('Receives the value of the success expression, in a message with inputMessage.');
const failureChannel = outputChannel(
  'Receives an error whose evaluationResult is the value of the failure expression.',
);

export const expressionEvaluating = builtin('ExpressionEvaluatingRequestHandlerAdvice', {
  summary: 'Evaluates an expression after a handler succeeds or fails, and sends its value on unless that is null.',
  properties: {
    onSuccessExpression: onSuccess,
    onSuccessExpressionString: onSuccess,
    expressionOnSuccess: onSuccess,
    successChannel,
    successChannelName: successChannel,
    onFailureExpression: onFailure,
    onFailureExpressionString: onFailure,
    expressionOnFailure: onFailure,
    failureChannel,
    failureChannelName: failureChannel,
    trapException: flag(false, 'Keeps the failure from the sender.'),
    returnFailureExpressionResult: flag(false, 'Makes the value of the failure expression the handler’s result.'),
    propagateEvaluationFailures: flag(
      false,
      'Makes a success expression that fails count as a failure of the handler.',
    ),
  },
  create(values, { runtime }): Advice {
    const successes = values.successChannel ?? values.successChannelName;
    const failures = values.failureChannel ?? values.failureChannelName;
    const success =
      values.onSuccessExpression ??
      values.onSuccessExpressionString ??
      values.expressionOnSuccess ??
      (successes && thePayload);
    const failure =
      values.onFailureExpression ??
      values.onFailureExpressionString ??
      values.expressionOnFailure ??
      (failures && thePayload);

    const succeeded = (evaluate: Expression, message: Message): Pending =>
      after(
        attempt(() => evaluate(message), toError),
        (value) =>
          after(value == null ? undefined : successes?.send(new AdviceMessage(value, message)), () => {
            if (!(value instanceof Error)) return;
            if (values.propagateEvaluationFailures) throw value;
            if (successes === undefined) runtime.logError(value, 'The success expression failed');
          }),
      );

    const evaluateFailure = (evaluate: Expression, exception: Error, message: Message): MaybePromise<unknown> => {
      const evaluated = attempt(
        () => evaluate(message, { exception }),
        (error) => (runtime.logError(error, 'The failure expression failed'), toError(error)),
      );
      return after(evaluated, (value) => {
        if (value == null || failures === undefined) return value;
        const payload = new MessageHandlingExpressionEvaluatingAdviceException(message, exception, value);
        return after(failures.send(new ErrorMessage(payload, message.shared)), () => value);
      });
    };

    const failed = (error: Error, message: Message): MaybePromise<unknown> =>
      after(failure && evaluateFailure(failure, error, message), (value) => {
        if (failure !== undefined && values.returnFailureExpressionResult) return value;
        if (!values.trapException) throw error;
        if (value == null || failures === undefined) {
          runtime.log.warn({ messageId: message.id }, `Trapped a failure: ${error.message}`);
        }
        return null;
      });

    return {
      advise: (next) => (message) =>
        attempt(
          () => after(next(message), (result) => after(success && succeeded(success, message), () => result)),
          (error) => failed(toError(error), message),
        ),
    };
  },
});
