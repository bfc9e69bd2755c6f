import { setTimeout } from 'node:timers/promises';

/** A long word takes longer, so that short ones overtake it. */
export default async function shout(word: string): Promise<string> {
  await setTimeout(word.length * 3);
  return word.toUpperCase();
}
