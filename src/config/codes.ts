/** Every diagnostic code, with what it means. A code keeps its meaning for ever; docs/diagnostics.md is made from this. */
export const CODES = {
  // Reading files
  SI1001: 'A file cannot be read.',
  SI1002: 'A file is not in the encoding that it declares, or the encoding is unknown.',
  SI1003: 'The XML is not well-formed.',
  SI1004: 'The file has a DOCTYPE. DTDs and entities are never processed.',
  SI1005: 'The root element is not Spring’s `<beans>`.',
  SI1006: 'Files import each other in a circle.',
  SI1007: 'An imported file, properties file or other resource is not found.',
  SI1008: 'A properties file has a malformed line.',
  SI1009: 'A file is past a limit of size or nesting.',
  SI1010: 'A placeholder has no value, or refers to itself.',
  SI1011: 'A stylesheet or schema that the context names has a mistake.',

  // Vocabulary and references
  SI2001: 'An element or its namespace is unknown, or is not allowed where it stands.',
  SI2002: 'An attribute is unknown.',
  SI2003: 'A value is not of the kind that the attribute takes.',
  SI2004: 'No channel has this name.',
  SI2005: 'A required attribute or child element is missing.',
  SI2006: 'Attributes or child elements exclude each other.',
  SI2007: 'The element or attribute is one that si-run refuses. The message says what to use instead.',
  SI2008: 'An expression has a syntax error.',
  SI2009: 'No bean or module has this name.',
  SI2010: 'Two beans have the same name.',
  SI2011: 'Beans need each other in a circle that cannot be built.',
  SI2012: 'A reference names the wrong kind of bean.',
  SI2013: 'An endpoint needs a poller and has none, or has one that it cannot use.',
  SI2400: 'Two HTTP endpoints take the same requests.',

  // Modules and beans
  SI3001: 'A class is neither built in nor found in a module.',
  SI3002: 'A module does not compile.',
  SI3003: 'A module lacks the export that is asked of it.',
  SI3004: 'A method is missing, or it is not clear which to call.',
  SI3005: 'A module or bean threw while it was being loaded or created.',
  SI3006: 'A constructor argument or property does not fit the class.',

  // Starting
  SI4001: 'A port cannot be opened.',
  SI4002: 'A bean or endpoint failed to start.',
  SI4003: 'The expression given to `si-run eval` failed.',

  // Warnings
  SI5001: 'An old spelling. It works, and there is a newer one.',
  SI5002: 'A definition replaces an earlier one of the same name.',
  SI5003: 'A file is loaded twice, which doubles its endpoints that have no id.',
  SI5004: 'A synchronization factory is on something other than a poller, where it does nothing.',
  SI5020: 'A publish-subscribe channel has an error handler but no executor, so the handler is never called.',
  SI5030: 'An idempotent receiver names no endpoint that exists, so it guards nothing.',
  SI5401: 'A URL has a {variable} that nothing gives a value.',
  SI5410: 'An HTTP endpoint has no path, so no request can reach it.',
  SI5411: 'An expression reads a path variable that the endpoint’s path lacks.',
} as const;

export type Code = keyof typeof CODES;
