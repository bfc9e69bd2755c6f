import type { Message } from 'si-run';

export class Greeter {
  /** Set by the <property> in context.xml. */
  greeting = '';

  /** A handler gets the payload, then the whole message. What it returns is the reply. */
  greet(name: string, { headers }: Message<string>): string {
    const text = `${this.greeting}, ${name}!`;
    return headers.style === 'loud' ? text.toUpperCase() : text;
  }
}
