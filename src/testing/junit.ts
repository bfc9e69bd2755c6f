import type { Result } from './run-test.js';

export interface Suite {
  /** As it is shown. */
  readonly file: string;
  readonly results: readonly Result[];
}

/** Characters that XML cannot hold, even as references, are replaced. */
function escape(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

const seconds = (results: readonly Result[]): string =>
  (results.reduce((sum, { milliseconds }) => sum + milliseconds, 0) / 1000).toFixed(3);

function totals(results: readonly Result[]): string {
  const count = (wanted: Result['status']): number => results.filter(({ status }) => status === wanted).length;
  return `tests="${results.length}" failures="${count('failed')}" errors="${count('broken')}" time="${seconds(results)}"`;
}

function testCase(file: string, result: Result): string[] {
  const { name, status, report, output } = result;
  const tag = status === 'failed' ? 'failure' : 'error';
  const message = escape(report.split('\n')[0] ?? '');
  return [
    `    <testcase name="${escape(name)}" classname="${escape(file)}" time="${seconds([result])}">`,
    ...(status === 'passed' ? [] : [`      <${tag} message="${message}">${escape(report)}</${tag}>`]),
    ...(output.length === 0 ? [] : [`      <system-out>${escape(output.join('\n'))}</system-out>`]),
    '    </testcase>',
  ];
}

export function junitReport(suites: readonly Suite[]): string {
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals(suites.flatMap(({ results }) => results))}>`,
    ...suites.flatMap(({ file, results }) => [
      `  <testsuite name="${escape(file)}" ${totals(results)}>`,
      ...results.flatMap((result) => testCase(file, result)),
      '  </testsuite>',
    ]),
    '</testsuites>\n',
  ].join('\n');
}
