import { type HeaderValues, mergeHeaders } from './message.js';

type SequenceDetails = readonly (readonly [correlationId: unknown, number: unknown, size: unknown])[];

/** Numbers a part of a sequence. An outer sequence is kept in `sequenceDetails`, so that splitters nest. */
export function pushSequence(
  headers: HeaderValues,
  correlationId: unknown,
  number: number,
  size: number,
): HeaderValues {
  const pushed: Record<string, unknown> = { ...headers, correlationId, sequenceNumber: number, sequenceSize: size };
  if (headers.correlationId != null) {
    const outer = [headers.correlationId, headers.sequenceNumber ?? 0, headers.sequenceSize ?? 0];
    pushed.sequenceDetails = [...((headers.sequenceDetails as SequenceDetails | undefined) ?? []), outer];
  }
  return pushed;
}

/** Brings the outer sequence back. With no outer sequence the headers stay as they are. */
export function popSequence(headers: HeaderValues): HeaderValues {
  const details = headers.sequenceDetails as SequenceDetails | undefined;
  const outer = details?.at(-1);
  if (details === undefined || outer === undefined) return headers;
  const [correlationId, sequenceNumber, sequenceSize] = outer;
  const sequenceDetails = details.length > 1 ? details.slice(0, -1) : undefined;
  return mergeHeaders(headers, { correlationId, sequenceNumber, sequenceSize, sequenceDetails });
}
