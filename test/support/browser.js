// A headless Chromium, from SI_RUN_TEST_CHROMIUM or the PATH.
import assert from 'node:assert/strict';
import { needs, program } from './servers/needs.js';

const executablePath = process.env.SI_RUN_TEST_CHROMIUM ?? program('chromium') ?? program('chromium-browser');
const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

/**
 * Call inside a `describe`. Gives a function that opens a URL in a new tab. A test fails if its page throws, breaks
 * the content security policy, or asks another origin for anything.
 */
export function usingBrowser() {
  needs('Chromium (on the PATH, or SI_RUN_TEST_CHROMIUM)', () => executablePath !== undefined);
  let browser, profile;
  const faults = [];
  before(async () => {
    const { chromium } = await import('playwright-core');
    browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--no-first-run', ...OFFLINE] });
    profile = await browser.newContext({ viewport: { width: 1280, height: 800 } });
    // A window costs far more than a tab, so this one keeps it open.
    await profile.newPage();
  });
  after(() => browser?.close());
  afterEach(async () => {
    await Promise.all(
      profile
        .pages()
        .slice(1)
        .map((page) => page.close()),
    );
    assert.deepEqual(faults.splice(0), []);
  });
  return async (url, media = {}) => {
    const page = await profile.newPage();
    await page.emulateMedia(media);
    page.setDefaultTimeout(45_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
    page.on(
      'request',
      (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(request.url()),
    );
    await page.goto(url);
    return page;
  };
}
