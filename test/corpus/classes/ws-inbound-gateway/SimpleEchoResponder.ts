export class SimpleEchoResponder {
  issueResponseFor(request: { node: { namespaceURI: string; textContent: string } }): string {
    const { namespaceURI, textContent } = request.node;
    const escaped = textContent.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
    return `<echoResponse xmlns="${namespaceURI}">${escaped}</echoResponse>`;
  }
}
