import assert from 'node:assert/strict';
import { siRun } from '../../support/cli.js';
import { startFiles } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { classesOf, sample } from '../locations.js';

describe('samples/loan-broker', () => {
  const files = ['loan-broker', 'stub-services'].map((name) => sample(`loan-broker/${name}-config.xml`));
  const brokerOn = async (root) => (await startFiles(files, { classpath: [root] })).bean('loanBrokerGateway');

  it('starts on what scaffold writes, which is the modules that are filled in here', async () => {
    const out = folderWith();
    const { stdout } = await siRun(['scaffold', ...files, '--out', out]);
    assert.match(stdout, /Nothing was found that cannot run here/);
    assert.deepEqual(Object.keys(filesIn(out)), [...Object.keys(filesIn(classesOf('loan-broker'))), 'tsconfig.json']);
    const asking = (await brokerOn(out)).getBestLoanQuote({ customer: 'ada', amount: 900 });
    await assert.rejects(asking, /CreditBureauStub\.getCreditReport is not written yet/);
  });

  it('gives the best quote of the banks that the credit score opens', async () => {
    const broker = await brokerOn(classesOf('loan-broker'));
    const best = (customer) => broker.getBestLoanQuote({ customer, amount: 900 });
    assert.deepEqual(await best('ada'), { lender: 'exclusiveBank', rate: 3.75, amount: 900 });
    assert.deepEqual(await best('cy'), { lender: 'easyBank', rate: 6.25, amount: 900 });
  });

  it('gives all the quotes, by a method that the XML does not name', async () => {
    const quotes = await (await brokerOn(classesOf('loan-broker'))).getAllLoanQuotes({ customer: 'ben', amount: 900 });
    assert.deepEqual(
      quotes.map(({ lender }) => lender),
      ['qualityBank', 'friendlyBank', 'easyBank'],
    );
  });
});
