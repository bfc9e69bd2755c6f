import { CriteriaA } from './CriteriaA.js';
import { CriteriaB } from './CriteriaB.js';

export class SearchRequestSplitter {
  split({ term, a, b }: { term: string; a: number; b: number }): object[] {
    return [new CriteriaA(term, a), new CriteriaB(term, b)];
  }
}
