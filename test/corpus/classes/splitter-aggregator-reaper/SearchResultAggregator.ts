export class SearchResultAggregator {
  aggregate(results: string[]): string[] {
    return results.sort();
  }
}
