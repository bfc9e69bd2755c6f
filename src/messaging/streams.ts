/** A payload that comes in pieces: a Node stream, or any other async iterable. The type of the pieces is not checked. */
export function isStream<Piece = Uint8Array | string>(value: unknown): value is AsyncIterable<Piece> {
  return typeof value === 'object' && value !== null && Symbol.asyncIterator in value;
}
