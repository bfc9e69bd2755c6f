export class CriteriaB {
  constructor(
    readonly term: string,
    readonly takes: number,
  ) {}
}
