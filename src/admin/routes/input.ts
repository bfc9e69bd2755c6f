// Reads the parts of a request.
import { isPlainObject } from '../../expression/index.js';
import { parseJson } from '../../messaging/json.js';
import type { Page } from '../../messaging/store-inspection.js';
import { type Call, Refusal } from '../route.js';

export function bodyOf({ body }: Call): Readonly<Record<string, unknown>> {
  let parsed: unknown;
  try {
    parsed = parseJson(body);
  } catch (error) {
    throw new Refusal(400, `The body is not JSON: ${(error as Error).message}`);
  }
  if (!isPlainObject(parsed)) throw new Refusal(400, 'The body must be a JSON object');
  return parsed;
}

export function wholeNumber(name: string, given: unknown, min: number, max: number): number {
  const number = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (typeof number === 'number' && Number.isInteger(number) && number >= min && number <= max) return number;
  throw new Refusal(400, `"${name}" must be a whole number from ${min} to ${max}`);
}

export function pageOf({ query: { offset = '0', limit = '50' } }: Call): Page {
  return { offset: wholeNumber('offset', offset, 0, 2 ** 31 - 1), limit: wholeNumber('limit', limit, 1, 500) };
}
