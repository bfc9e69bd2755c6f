import { noEffect, required } from '../../config/attribute.js';
import type { Builtin } from '../../config/builtin.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, BEAN_STEP, during, element, many, refusedElement } from '../../config/element.js';
import { bean as beanName, choice, flag, listOf, splitList, text } from '../../config/kinds.js';
import { checkBuiltin, chooseFactory, createBuiltin } from './built-in.js';
import { callback, manageBean } from './callbacks.js';
import { expandBean } from './expand.js';
import { instantiate } from './instantiate.js';
import { constructorArg, property } from './members.js';
import { setProperty } from './set-property.js';
import { autowire, inheritedFlag, NO_WIRING_BY_TYPE } from './structure.js';

const SEPARATORS = /[,;\s]+/;
const builtins = new WeakMap<Definition, Builtin>();

const annotations = [
  element('meta', {
    summary: 'A note on the definition, for tools.',
    attributes: { key: required(noEffect('Only Java tools read it.')), value: noEffect('Only Java tools read it.') },
  }),
  element('qualifier', {
    summary: 'Tells beans of one type apart.',
    attributes: { type: noEffect(NO_WIRING_BY_TYPE), value: noEffect(NO_WIRING_BY_TYPE) },
  }),
  refusedElement(
    'lookup-method',
    'Give the bean a property that holds a function, or call "@prototype" in an expression.',
  ),
  refusedElement('replaced-method', 'Write a subclass that overrides the method.'),
];

export const bean = element('bean', {
  summary: 'An object of the user’s, or of a built-in class.',
  roles: [BEAN, BEAN_STEP],
  flow: { caption: 'class' },
  attributes: {
    id: text('Its name.'),
    name: text('More names, separated by commas or spaces.'),
    class: text('A Java class name, "./file.ts#Export" or "package#Export".'),
    parent: text('A bean whose class, arguments, properties and methods it starts from.'),
    abstract: flag(false, 'Makes it only a parent for others.'),
    scope: choice(['singleton', 'prototype'], 'A prototype is made anew for each bean or expression that names it.'),
    'lazy-init': inheritedFlag('Makes it only when something needs it.'),
    'depends-on': listOf(beanName('Beans that are made before it, and destroyed after it.'), SEPARATORS),
    'factory-method': text('A static method of the class, or a method of factory-bean, that makes it. May be async.'),
    'factory-bean': beanName('The bean that has factory-method.'),
    'init-method': text('Called once its properties are set. May be async.'),
    'destroy-method': text('Called when the context stops. May be async. "(inferred)" means close or shutdown.'),
    autowire,
    'autowire-candidate': noEffect(NO_WIRING_BY_TYPE),
    primary: noEffect(NO_WIRING_BY_TYPE),
  },
  children: { args: many(constructorArg), properties: during(many(property)), annotations: many(...annotations) },
  expand: expandBean,
  check(definition, diagnostics) {
    if (definition.parent === undefined) definition.names.push(...splitList(definition.text('name') ?? '', SEPARATORS));
    if (definition.parsed('lazy-init') === 'true') definition.creation = 'lazy';
    if (definition.parsed('scope') === 'prototype') definition.creation = 'prototype';
    if (definition.parsed('abstract') === true) definition.creation = 'abstract';
    const seen = new Set<string | undefined>();
    for (const each of definition.children('properties')) {
      const name = each.text('name');
      if (name && seen.has(name)) diagnostics.error('SI2006', each.position, `"${name}" is set twice`, 'Remove one.');
      seen.add(name);
    }
    if (definition.creation === 'abstract' || definition.has('parent')) return;
    if (!definition.has('class') && !definition.has('factory-bean')) {
      throw new Problem('SI2005', '<bean> needs "class"', 'Add class="…", or a parent, or a factory-bean.');
    }
  },
  async link(definition, { vocabulary, diagnostics }) {
    const name = definition.parsed('class') as string | undefined;
    if (definition.has('factory-bean') && !definition.has('factory-method')) {
      throw new Problem('SI2005', '"factory-bean" needs "factory-method"', 'Add it.', definition.at('factory-bean'));
    }
    if (name === undefined || definition.has('factory-bean')) return;
    const found = await vocabulary.builtin(name);
    if (found === undefined) return definition.need({ kind: 'type', name }, definition.at('class'));
    const Class = chooseFactory(found, definition);
    builtins.set(definition, Class);
    definition.kind = Class.kind ?? definition.kind;
    Object.assign(definition.flow, Class.flow);
    if (Class.eager) definition.creation = 'eager';
    checkBuiltin(Class, definition, diagnostics);
    Class.check?.(definition, diagnostics);
  },
  async build(values, context) {
    const { definition } = context;
    const Class = builtins.get(definition);
    let instance: unknown;
    if (Class === undefined) {
      instance = await instantiate(values, context);
      context.expose(instance);
      for (const member of await values.properties()) await setProperty(instance, member, context.runtime.log);
      if (!/^afterPropertiesSet\??$/.test(values['init-method'] ?? '')) {
        await callback(instance, 'init-method', 'afterPropertiesSet?', context)?.();
      }
    } else {
      instance = await createBuiltin(Class, values.args, await values.properties(), context);
    }
    const init = callback(instance, 'init-method', values['init-method'], context);
    const destroy = callback(instance, 'destroy-method', values['destroy-method'], context);
    await init?.();
    // As in Spring, the container lets go of a prototype once it is made.
    if (values.scope === 'prototype') return instance;
    if (destroy !== undefined) context.onDestroy(destroy);
    if (Class === undefined) manageBean(instance, [values['init-method'], values['destroy-method']], context);
    return instance;
  },
});
