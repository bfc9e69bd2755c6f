import { testGuide } from '../support/guide.js';

describe('docs/plug-ins.md', () => testGuide('plug-ins.md'));
