// How an endpoint's failures become error messages.
import { builtin } from '../../config/builtin.js';
import { beanWith } from '../../container/build/methods.js';
import { ErrorMessage, type HeaderValues, Message, message, NO_HEADERS } from '../../messaging/message.js';
import { HEADERS } from './headers.js';

export const errorMessageStrategy = beanWith(
  'buildErrorMessage',
  'Its buildErrorMessage(error, { inputMessage, kafka_data }) gives the error message.',
);

export type Strategy = { buildErrorMessage(error: Error, attributes: HeaderValues): unknown } | undefined;

export async function buildErrorMessage(
  strategy: NonNullable<Strategy>,
  error: Error,
  attributes: HeaderValues,
): Promise<Message> {
  const made = await strategy.buildErrorMessage(error, attributes);
  return made instanceof Message ? made : message(made);
}

export const rawRecordStrategy: NonNullable<Strategy> = {
  buildErrorMessage(error, { [HEADERS.RAW_DATA]: record, inputMessage }) {
    const headers = record === undefined ? NO_HEADERS : { [HEADERS.RAW_DATA]: record, sourceData: record };
    return new ErrorMessage(error, headers, inputMessage as Message | undefined);
  },
};

export const strategyClass = builtin('RawRecordHeaderErrorMessageStrategy', {
  summary: `Puts the record in the headers ${HEADERS.RAW_DATA} and sourceData, as is done by default.`,
  create: () => rawRecordStrategy,
});
