import { testGuide } from '../support/guide.js';
import { node } from '../support/project.js';

describe('docs/embedding.md', () => testGuide('embedding.md', { node }));
