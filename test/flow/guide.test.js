import { testGuide } from '../support/guide.js';

describe('docs/builder.md', () => testGuide('builder.md'));
