import { setTimeout as wait } from 'node:timers/promises';
import type { CriteriaA } from './CriteriaA.js';

export class SearchA {
  async search({ term, takes }: CriteriaA): Promise<string> {
    await wait(takes);
    return `${term} in A`;
  }
}
