import { setTimeout } from 'node:timers/promises';

export default (text: string): Promise<number> => setTimeout(1, text.length);
