export class Shouting {
  shout(text: string): string {
    return text.toUpperCase();
  }
}
