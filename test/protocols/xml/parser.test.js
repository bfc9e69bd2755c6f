import assert from 'node:assert/strict';
import { diag } from 'libxml2-wasm';
import { serializeXml } from '../../../src/protocols/xml/index.ts';
import { parseXml } from '../../../src/protocols/xml/parser.ts';

const many = (name) => Array.from({ length: 1001 }, (_, index) => `${name}${index}="u"`).join(' ');
const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?><a>é</a>`;

describe('parsing message XML', () => {
  for (const [name, input, transport] of [
    ['text, whatever it declares', declaring('ISO-8859-1')],
    ['text that starts with a byte-order mark', '\ufeff<a>é</a>'],
    ['UTF-8 with a mark', Buffer.from('\ufeff<a>é</a>')],
    ['a declared encoding', Buffer.from(declaring('windows-1252'), 'latin1')],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${declaring('UTF-16')}`, 'utf16le')],
    ['UTF-16 with no mark', Buffer.from(declaring('UTF-16'), 'utf16le').swap16()],
    ['the encoding that the transport names', Buffer.from(declaring('UTF-8'), 'latin1'), 'ISO-8859-1'],
  ]) {
    it(`reads ${name}`, () => assert.equal(parseXml(input, transport).textContent, 'é'));
  }

  for (const [name, input, message] of [
    ['a DOCTYPE', '<?xml version="1.0"?><!-- <a> --><?p ?><!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', /DOCTYPE/],
    ['a DOCTYPE in UTF-16', Buffer.from('\ufeff<!DOCTYPE a><a/>', 'utf16le'), /DOCTYPE/],
    ['an undeclared entity', '<a>&e;</a>', /Entity 'e' not defined/],
    ['an undeclared prefix', '<p:a/>', /Namespace prefix p/],
    ['a cut document', '<a>\n<b>', /^malformed XML at line 2/],
    ['nothing', '', /^malformed XML/],
    ['bytes that are not in the encoding', Buffer.from('<a>\né</a>', 'latin1'), /line 2 of the XML is not valid UTF-8/],
    ['an unknown encoding', Buffer.from(declaring('klingon')), /unknown encoding/],
    ['deep nesting', `${'<a>'.repeat(257)}${'</a>'.repeat(257)}`, /nested more than 256 deep/],
    ['too many nodes', `<a>${'<b/>'.repeat(4_000_000)}</a>`, /more than 4000000 nodes/],
    ['too many attributes', `<a ${many('a')}/>`, /more than 1000 attributes/],
    ['too many namespaces', `<a ${many('xmlns:a')}/>`, /more than 1000 namespace declarations/],
    ['too many bytes', Buffer.alloc(64 * 2 ** 20 + 1), /larger than 64 MB/],
  ]) {
    it(`refuses ${name}`, () => assert.throws(() => parseXml(input), { name: 'SAXParseException', message }));
  }

  it('takes a text of more than 10 MB', () => {
    assert.equal(parseXml(`<a>${'x'.repeat(11e6)}</a>`).textContent.length, 11e6);
  });

  it('keeps nothing in WebAssembly memory, after a success or a failure', () => {
    diag.configure({ enabled: true });
    try {
      const document = parseXml('<a>kept</a>');
      assert.throws(() => parseXml(`${'<a>'.repeat(300)}${'</a>'.repeat(300)}`));
      assert.deepEqual([diag.report(), document.textContent], [{}, 'kept']);
    } finally {
      diag.configure({ enabled: false });
    }
  });
});

describe('a document', () => {
  it('is written back with every kind of node', () => {
    const xml = '<?p d?><a xmlns="u" xmlns:q="v" q:k="&quot;&#10;"><!--c--><b xmlns="">&lt;<![CDATA[<]]></b></a>';
    assert.equal(String(parseXml(xml)), xml);
  });

  it('gives a part the namespaces that it uses', () => {
    const part = parseXml('<a xmlns="u" xmlns:q="v" xmlns:r="w"><b q:k="1"/></a>').documentElement.firstChild;
    assert.equal(serializeXml(part), '<?xml version="1.0" encoding="UTF-8"?><b xmlns="u" xmlns:q="v" q:k="1"/>');
  });

  it('can be changed as a W3C DOM can', () => {
    const document = parseXml('<a k="1"><b/><c/><d>old</d></a>');
    const root = document.documentElement;
    const [b, c, d] = root.childNodes;
    root.insertBefore(d, b);
    root.replaceChild(document.createElementNS('u', 'p:e'), c);
    root.removeAttribute('k');
    b.setAttribute('n', '<');
    d.textContent = 'new';
    assert.equal(String(document), '<a><d>new</d><b n="&lt;"/><p:e xmlns:p="u"/></a>');
    assert.deepEqual([b.previousSibling, b.nextSibling.localName, c.parentNode], [d, 'e', null]);
    assert.equal(document.getElementsByTagNameNS('u', '*').length, 1);
    assert.throws(() => b.appendChild(root), /cannot be a child/);
    assert.throws(() => b.setAttribute('a="1" b', ''), /is not an XML name/);
  });

  it('refuses to write a character that XML lacks', () => {
    const document = parseXml('<a/>');
    document.documentElement.textContent = '\x01';
    assert.throws(() => String(document), /XML cannot hold the character U\+0001/);
  });
});
