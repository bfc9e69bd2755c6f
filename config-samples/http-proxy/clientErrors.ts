/** A 4xx is the service's answer, not its failure: it goes to the caller as it is, with no retry. */
export function hasError(response: { statusCode: { is4xxClientError(): boolean } }): boolean {
  return response.statusCode.is4xxClientError();
}

export function handleError(): void {}
