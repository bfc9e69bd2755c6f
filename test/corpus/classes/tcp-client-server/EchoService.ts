export class EchoService {
  test(text: string): string | undefined {
    if (text === 'FAIL') throw new Error('It was told to fail');
    return text.endsWith('SILENT') ? undefined : `${text}:echo`;
  }

  noResponse(text: string): Error {
    return new Error(`No answer to ${text}`);
  }
}
