/** How an object is written as XML. A class may give this as its static `xml`, in place of JAXB's annotations. */
export interface XmlBinding {
  /** The name of its element when it is the root. */
  readonly name?: string;
  readonly namespace?: string | null;
  /** Whether its children are in its namespace too; by default true. */
  readonly qualified?: boolean;
  /** The fields that are attributes. */
  readonly attributes?: readonly string[];
  /** The field that is the element's own text. */
  readonly text?: string;
  /** The class of an object field, or of the items of a list. */
  readonly types?: Readonly<Record<string, unknown>>;
}

/** What an object was read from, so that it is written back the same way. */
export interface Origin extends XmlBinding {
  /** The namespace of each field. */
  readonly namespaces?: ReadonlyMap<string, string | null>;
}

export type BoundClass = (new () => object) & { readonly xml?: XmlBinding };

export interface MappingRules {
  /** The classes that may be a root, by the name of its element. Any other root becomes a plain object. */
  readonly roots: ReadonlyMap<string, BoundClass>;
  /** Element names, by the simple name of a class. */
  readonly aliases?: ReadonlyMap<string, string>;
  /** Whether a list is one element around its items, as in XStream, rather than an element for each. */
  readonly wrapsLists?: boolean;
}

export const origins = new WeakMap<object, Origin>();

/** JAXB's rule: `PurchaseOrder` is `purchaseOrder`. */
export function elementNameOf(Class: BoundClass): string {
  return Class.xml?.name ?? Class.name.replace(/^[A-Z]+(?=[A-Z][a-z]|$)|^[A-Z]/, (start) => start.toLowerCase());
}
