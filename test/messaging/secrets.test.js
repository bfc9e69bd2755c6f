import assert from 'node:assert/strict';
import { maskSecrets } from '../../src/messaging/secrets.ts';

describe('masking secrets', () => {
  for (const [text, expected = text] of [
    ['<a password="abc" user="me"/>', '<a password="***" user="me"/>'],
    ['<property name="password" value="abc"/>', '<property name="password" value="***"/>'],
    ['<property value="abc" name="password"/>', '<property value="***" name="password"/>'],
    ['<property name="password"><value>abc</value>', '<property name="password"><value>***</value>'],
    ['<login><password>abc</password></login>', '<login><password>***</password></login>'],
    ['{"user": "me", "apiKey": "a\\"b"}', '{"user": "me", "apiKey": "****"}'],
    ['db.password = abc', 'db.password = ***'],
    ['https://me:abc@db/?token=abc&n=1', 'https://me:***@db/?token=***&n=1'],
    ['<property name="password" value="${db.password}"/>'],
    ['<property value="${db.password}" name="password"/>'],
    ['imaps://me:a/c@mail/INBOX', 'imaps://me:***@mail/INBOX'],
    ['imaps://mail:993/INBOX'],
    ['InvalidTokenError: it has expired'],
  ]) {
    it(`gives ${expected}`, () => assert.equal(maskSecrets(text), expected));
  }
});
