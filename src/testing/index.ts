// si-run/testing. Every export is a promise to keep it working, so add sparingly.
export { flowTests } from './flow-tests.js';
export { type StandIn, type TestContext, testContext, type TestOptions } from './test-context.js';
