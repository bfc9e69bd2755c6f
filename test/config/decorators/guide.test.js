import { testGuide } from '../../support/guide.js';

describe('docs/decorators.md', () => testGuide('decorators.md'));
