// What a command of ctl is made of.
import type { Listing } from '../../admin/api.js';
import type { Client } from './client.js';
import { type Cell, table } from './table.js';

export interface Selection {
  readonly store?: string;
  readonly queue?: string;
  readonly all?: boolean;
  readonly limit?: number;
  readonly offset?: number;
  readonly node?: string;
  readonly contains?: string;
  readonly seconds?: number;
  readonly outcome?: string;
  readonly message?: string;
}

export interface Answer {
  readonly json: unknown;
  readonly text: string;
  readonly failed?: boolean;
}

export type Action = (client: Client, args: readonly string[], flags: Selection) => Promise<Answer>;

export const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('\n\n');
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function listed<T>(listing: Listing<T>, noun: string, headings: string[], row: (item: T) => Cell[]): Answer {
  const { total, items } = listing;
  const more = items.length < total && `${items.length} of ${counted(total, noun)}; see --offset and --limit.`;
  return {
    json: listing,
    text: total === 0 ? `No ${noun}s.` : paragraphs(items.length > 0 && table(headings, items.map(row)), more),
  };
}
