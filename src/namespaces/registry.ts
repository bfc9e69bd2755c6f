// The only file that knows every namespace. Each is loaded when a context first uses its URI, or a class of its packages.
import type { NamespaceEntry } from '../config/vocabulary.js';
import { BEANS, INTEGRATION, SPRING } from '../config/xml.js';

export const NAMESPACES: readonly NamespaceEntry[] = [
  {
    prefix: 'beans',
    uri: BEANS,
    packages: ['org.springframework.beans', 'org.springframework.context'],
    load: () => import('./beans/index.js'),
  },
  { prefix: 'util', uri: `${SPRING}util`, load: () => import('./util/index.js') },
  { prefix: 'context', uri: `${SPRING}context`, load: () => import('./context/index.js') },
  {
    prefix: 'task',
    uri: `${SPRING}task`,
    packages: ['org.springframework.scheduling', 'org.springframework.core.task', 'java.util.concurrent'],
    beans: ['taskScheduler'],
    load: () => import('./task/index.js'),
  },
  {
    prefix: 'int',
    uri: INTEGRATION,
    packages: [
      'org.springframework',
      'tools.jackson',
      'com.fasterxml.jackson',
      'com.jayway.jsonpath',
      'io.github.resilience4j',
      'java.util.concurrent',
    ],
    load: () => import('./core/index.js'),
  },
  {
    prefix: 'int-http',
    uri: `${INTEGRATION}/http`,
    packages: [
      'org.springframework.integration.http',
      'org.springframework.http',
      'org.springframework.web',
      'org.springframework.util',
      'org.springframework.core.io',
      'org.apache.http',
      'org.apache.hc',
      'java.net',
      'javax.net',
      'sirun.http',
    ],
    load: () => import('./http/index.js'),
  },
  {
    prefix: 'int-webflux',
    uri: `${INTEGRATION}/webflux`,
    packages: [
      'org.springframework.integration.webflux',
      'org.springframework.web.reactive',
      'reactor.core',
      'org.reactivestreams',
      'org.springframework.core',
    ],
    load: () => import('./webflux/index.js'),
  },
  {
    prefix: 'int-event',
    uri: `${INTEGRATION}/event`,
    packages: [
      'org.springframework.context',
      'org.springframework.integration.event',
      'org.springframework.integration.events',
    ],
    load: () => import('./event/index.js'),
  },
  { prefix: 'int-script', uri: `${INTEGRATION}/scripting`, load: () => import('./scripting/index.js') },
  {
    prefix: 'int-ws',
    uri: `${INTEGRATION}/ws`,
    packages: [
      'org.springframework.integration.ws',
      'org.springframework.ws',
      'org.apache.http.auth',
      'org.apache.hc.client5.http.auth',
      'org.apache.commons.httpclient',
      'javax.xml.namespace',
      'com.emagiz',
    ],
    load: () => import('./ws/index.js'),
  },
  {
    prefix: 'int-file',
    uri: `${INTEGRATION}/file`,
    packages: ['org.springframework.integration.file'],
    load: () => import('./file/index.js'),
  },
  { prefix: 'int-stream', uri: `${INTEGRATION}/stream`, load: () => import('./stream/index.js') },
  {
    prefix: 'int-xml',
    uri: `${INTEGRATION}/xml`,
    packages: [
      'org.springframework.integration.xml',
      'org.springframework.xml',
      'org.w3c.dom',
      'org.xml.sax',
      'javax.xml',
    ],
    beans: ['#xpath'],
    load: () => import('./xml/index.js'),
  },
  { prefix: 'oxm', uri: `${SPRING}oxm`, packages: ['org.springframework.oxm'], load: () => import('./oxm/index.js') },
];
