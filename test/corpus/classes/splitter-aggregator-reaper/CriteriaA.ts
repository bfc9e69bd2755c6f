export class CriteriaA {
  constructor(
    readonly term: string,
    readonly takes: number,
  ) {}
}
