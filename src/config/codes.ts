export interface Explanation {
  /** What is wrong, in a sentence. */
  readonly what: string;
  /** Why it happens, or what it leads to. */
  readonly why: string;
  readonly mend: string;
}

/** Every diagnostic code. A code keeps its meaning for ever; docs/diagnostics.md and `explain` are made from this. */
export const CODES = {
  // Reading files
  SI1001: {
    what: 'A file cannot be read.',
    why: 'It does not exist, is a folder, or the process may not read it. Paths on the command line are relative to the working directory.',
    mend: 'Check the path and the permissions.',
  },
  SI1002: {
    what: 'A file is not in the encoding that it declares, or the encoding is unknown.',
    why: 'The bytes are decoded as the XML declaration says, and as UTF-8 if it says nothing. Guessing would change the text of values.',
    mend: 'Save the file as UTF-8, or put its real encoding in `<?xml version="1.0" encoding="…"?>`.',
  },
  SI1003: {
    what: 'The XML is not well-formed.',
    why: 'A tag is not closed, a prefix is not declared, or a character needs escaping. Nothing else in the file can be checked until it parses.',
    mend: 'Mend it at the position shown, or just before. In an attribute, write `<` as `&lt;` and `&` as `&amp;`.',
  },
  SI1004: {
    what: 'The file has a DOCTYPE. DTDs and entities are never processed.',
    why: 'A DTD can read other files, or expand without limit.',
    mend: 'Remove the DOCTYPE and declare the namespaces on `<beans>`. Replace entities with `${placeholders}`.',
  },
  SI1005: {
    what: 'The root element is not Spring’s `<beans>`.',
    why: 'The file is some other XML, or its root lacks the namespace.',
    mend: 'Start with `<beans xmlns="http://www.springframework.org/schema/beans">`.',
  },
  SI1006: {
    what: 'Files import each other in a circle.',
    why: 'Each import is read in place, so a circle would never end.',
    mend: 'Remove one import. All files share one set of names, so a file need not import those that it refers to.',
  },
  SI1007: {
    what: 'An imported file, properties file or other resource is not found.',
    why: 'An import is relative to the importing file. `classpath:` is searched in the folder of each context file, then in each `--classpath`. `file:` is relative to the working directory.',
    mend: 'Compare the paths that were tried with where the file is. Correct the location, or add a root with `--classpath`.',
  },
  SI1008: {
    what: 'A properties file has a malformed line.',
    why: 'A backslash starts an escape, as in Java, and `\\u` must be followed by four hexadecimal digits.',
    mend: 'Double each backslash of a Windows path, or use forward slashes.',
  },
  SI1009: {
    what: 'A file is past a limit of size or nesting.',
    why: 'The limits stop a damaged or generated file from exhausting memory or the stack.',
    mend: 'Split the file, or flatten its nesting.',
  },
  SI1010: {
    what: 'A placeholder has no value, or refers to itself.',
    why: '`${name}` is looked for in `-D`, then in the environment, then in the properties files.',
    mend: 'Define it in one of those, or give a default: `${name:value}`.',
  },
  SI1011: {
    what: 'A stylesheet or schema that the context names has a mistake.',
    why: 'Stylesheets and schemas are compiled when the context loads, so that the first message does not meet the mistake.',
    mend: 'Mend the file that the message names.',
  },

  // Vocabulary and references
  SI2001: {
    what: 'An element or its namespace is unknown, or is not allowed where it stands.',
    why: 'The name is misspelt, the prefix stands for another namespace, the element is inside the wrong parent, or si-run does not offer that namespace.',
    mend: 'Take the suggested name, or look the element up in the reference for where it may stand.',
  },
  SI2002: {
    what: 'An attribute is unknown.',
    why: 'No attribute is ignored, since a misspelt one would silently change what the flow does.',
    mend: 'Take the suggested name, or remove the attribute. Names are in lower case, with hyphens.',
  },
  SI2003: {
    what: 'A value is not of the kind that the attribute takes.',
    why: 'Values are checked after placeholders are resolved, so the bad text may come from a property.',
    mend: 'Write it in the form that the message shows. Times are in milliseconds, with no unit.',
  },
  SI2004: {
    what: 'No channel has this name.',
    why: 'A channel exists if it is declared, or is the input of an endpoint. Sending to a name does not create it.',
    mend: 'Correct the name, declare `<int:channel id="…"/>`, or pass the file that declares it.',
  },
  SI2005: {
    what: 'A required attribute or child element is missing.',
    why: 'The element cannot work without it, and it has no default. An empty attribute counts as missing.',
    mend: 'Add what the message names.',
  },
  SI2006: {
    what: 'Attributes or child elements exclude each other.',
    why: 'They say the same thing in two ways, or one makes no sense with the other, so one would have to be ignored.',
    mend: 'Keep the one that you mean.',
  },
  SI2007: {
    what: 'The element or attribute is one that si-run refuses. The message says what to use instead.',
    why: 'It needs a JVM, or Spring has removed it. Running without it would change what the flow does.',
    mend: 'Use the replacement in the message.',
  },
  SI2008: {
    what: 'An expression has a syntax error.',
    why: 'Expressions are parsed when the context loads. The position is where the parser gave up.',
    mend: 'Check quotes and brackets; text goes in single quotes. `si-run eval` tries an expression by itself.',
  },
  SI2009: {
    what: 'No bean or module has this name.',
    why: 'A name is looked for among the beans, then as a module in each root and its `handlers` folder.',
    mend: 'Correct the name, declare the bean, or put a module at one of the paths that were tried.',
  },
  SI2010: {
    what: 'Two beans have the same name.',
    why: 'Within one `<beans>`, a reference to the name could mean either. There can also be only one default poller.',
    mend: 'Rename or remove one of them.',
  },
  SI2011: {
    what: 'Beans need each other in a circle that cannot be built.',
    why: 'Each needs the other before it can be created, through a constructor argument, a factory or `depends-on`.',
    mend: 'Pass one of them through a `<property>`, which is set after the bean exists.',
  },
  SI2012: {
    what: 'A reference names the wrong kind of bean.',
    why: 'The name exists, but is not what this attribute takes: an endpoint where a channel is wanted, say.',
    mend: 'Name a bean of the kind in the message. An adapter that has both `id` and `channel` creates no channel of that id.',
  },
  SI2013: {
    what: 'An endpoint needs a poller and has none, or has one that it cannot use.',
    why: 'A source or a queue gives up messages only when it is polled. Other channels push theirs, and cannot be polled.',
    mend: 'Put `<int:poller fixed-delay="1000"/>` in the endpoint or declare one with `default="true"`; or remove the poller from a consumer of a direct channel.',
  },
  SI2020: {
    what: 'The file does not fit the generated schemas.',
    why: 'Only `validate --xsd` reports this, in the words of Java’s validator. An editor that uses the schemas marks the same place.',
    mend: 'Mend the other error at that place, which says more. If there is none, the place is in a profile that is not active.',
  },
  SI2500: {
    what: 'A JDBC URL is for a database whose driver is not built in.',
    why: 'PostgreSQL, MariaDB, MySQL and SQLite are built in. Java’s drivers cannot be loaded.',
    mend: 'Replace the data source with a bean that has a `connect()` method, as [Databases](databases.md#another-database) shows.',
  },
  SI2501: {
    what: 'A statement of an SQL script failed.',
    why: 'The database refused it. An embedded database is SQLite, which lacks some of what H2, HSQL and Derby have.',
    mend: 'Correct the statement at the position shown. [Databases](databases.md#embedded-databases) lists the differences.',
  },
  SI2502: {
    what: 'A stored procedure is called on a database for which si-run cannot do that.',
    why: 'SQLite has none, and a driver of your own cannot describe them.',
    mend: 'Use PostgreSQL, MariaDB or MySQL, or write the call as the query of an `outbound-gateway`.',
  },
  SI2630: {
    what: 'The admin port has no usable token.',
    why: 'Whoever reaches that port can read messages and stop endpoints, so only on loopback may it go without one.',
    mend: 'Put 16 or more random characters in `SI_RUN_ADMIN_TOKEN`, or in a file that `--admin-token-file` names.',
  },
  SI2640: {
    what: 'A decorator stands where it cannot work, or si-run has none of that name.',
    why: 'Modules are not type-checked when they load, and a decorator that did nothing would leave a flow unconnected.',
    mend: 'Move or remove it as the message says. [Decorators](decorators.md) lists each with its place.',
  },
  SI2641: {
    what: 'An option of a decorator is not a constant.',
    why: 'Decorators are read from the source, so that `validate` and a reload can check them before any module runs.',
    mend: 'Write a literal or a `const`. Take a value from outside with a `${…}` placeholder in plain quotes.',
  },
  SI2642: {
    what: 'A class that a scan finds cannot be made into a bean.',
    why: 'It is not exported, or a parameter of its constructor or of a `@Bean` method has no name to look a bean up by.',
    mend: 'Export the class, or name the parameter after its bean.',
  },
  SI2610: {
    what: 'A JavaMail property asks for a way to connect or log in that si-run does not have.',
    why: 'To pass over a proxy, a socket factory or a mechanism would send mail or a password by another way than was meant.',
    mend: 'Remove it, or use one of [the properties that there are](mail.md#javamail-properties).',
  },
  SI2570: {
    what: 'A JMS selector cannot be parsed.',
    why: 'A selector is a condition in SQL, not SpEL: it has `=` and `AND`, and text in single quotes.',
    mend: 'Correct it at the word that the message names.',
  },
  SI2571: {
    what: 'A JMS broker URL cannot be used.',
    why: 'It is malformed, or has a transport or an option that si-run lacks. Passing over an option could change what is safe.',
    mend: 'Write it as the message says. The JMS page lists the forms and the options.',
  },
  SI2572: {
    what: 'A JMS endpoint has no connection factory.',
    why: 'It names none, and there is no bean `jmsConnectionFactory` or `connectionFactory`. Spring Boot makes one from properties; si-run does not.',
    mend: 'Declare an `ActiveMQConnectionFactory` bean with a `brokerURL`.',
  },
  SI2573: {
    what: 'The port of a JMS broker does not speak AMQP 1.0.',
    why: 'The usual port of ActiveMQ Classic, 61616, serves only OpenWire unless its connector says `auto://`.',
    mend: 'Change the `uri` of that `transportConnector` to `auto://`, or name the port of the `amqp` connector, which is 5672 as shipped.',
  },
  SI2574: {
    what: 'A durable or shared JMS subscription cannot be made.',
    why: 'It needs a topic and a name. One that is not shared also needs a client id, and has one consumer.',
    mend: 'Add what the message names.',
  },
  SI2560: {
    what: 'A TCP connection factory does not suit its endpoint.',
    why: 'What arrives at a factory goes to one gateway or inbound adapter. An outbound gateway and `client-mode` need a client, and `close-stream-after-send` a single-use one.',
    mend: 'Change the factory as the message says, or declare another for this endpoint.',
  },
  SI2520: {
    what: 'A persistent store cannot be opened.',
    why: 'Its database cannot be reached, or its tables are missing and may not be created. For `--durable`, the data directory cannot be written to.',
    mend: 'Mend what the message names. To start while the database is away, set `checkDatabaseOnStart` to false on the store.',
  },
  SI2521: {
    what: 'A persistent store is in a newer format.',
    why: 'A later version of si-run has written it. This one changes nothing in it.',
    mend: 'Run that version, or a later one.',
  },
  SI2522: {
    what: 'A store is on a database for which it has no SQL.',
    why: 'The stores work on PostgreSQL, MariaDB, MySQL and SQLite, and not through a driver of your own.',
    mend: 'Give the store a data source of its own, on one of those.',
  },
  SI2600: {
    what: 'The map of a Kafka factory has a key that is not known, and so has no effect.',
    why: 'It is misspelt, belongs to the other kind of factory, or is meant for a Java class that is not here.',
    mend: 'Correct it or remove it. [Kafka](kafka.md#settings) lists the keys.',
  },
  SI2601: {
    what: 'A setting of a Kafka factory is not followed to the letter.',
    why: 'The client has no such feature, and does something else that loses no record.',
    mend: 'Remove the setting, if what the message describes will do.',
  },
  SI2680: {
    what: 'A bean would connect to a JMX server, or let JMX clients in.',
    why: 'That protocol is Java serialization over RMI. The managed beans here are in a registry inside the process.',
    mend: 'Read them through the [admin port](jmx.md#reading-from-outside), and reach a JVM over HTTP.',
  },
  SI2681: {
    what: 'A managed bean cannot be registered under its object name.',
    why: 'Another bean has that name, or the name is a pattern.',
    mend: 'Give it another name, or set `registration` on `<context:mbean-export>`.',
  },
  SI2682: {
    what: 'An OpenTelemetry variable has a value that si-run cannot follow.',
    why: 'Spans would go nowhere, or traces would break at this process, with no sign of it.',
    mend: 'Use one of the values that [Tracing](tracing.md#opentelemetry) lists, or set `OTEL_SDK_DISABLED=true`.',
  },
  SI2400: {
    what: 'Two HTTP endpoints take the same requests.',
    why: 'Their paths, methods and conditions are the same, so one of them would never get a request.',
    mend: 'Make them differ by `path`, `supported-methods` or `<request-mapping>`.',
  },
  SI2590: {
    what: 'A Redis or MQTT connection has a trust store or a key store, but does not use TLS.',
    why: 'Its password and its messages would cross the network in the clear, though the configuration suggests otherwise.',
    mend: 'Set `useSsl` on a Redis connection factory. For MQTT, use an `ssl://` or `wss://` address.',
  },
  SI2580: {
    what: 'RabbitMQ refused to declare a queue, an exchange or a binding.',
    why: 'Mostly it exists already with other settings, such as `durable` or its arguments, which the broker cannot change.',
    mend: 'Give it the settings that it has on the broker, or delete it there. `auto-declare="false"` leaves it alone.',
  },
  SI2581: {
    what: 'None of the queues that an AMQP endpoint reads exists.',
    why: 'The name is misspelt, or nothing declares the queue: a `<rabbit:queue>` needs a `<rabbit:admin>` too.',
    mend: 'Declare it, or set `missing-queues-fatal="false"` to wait until another service does.',
  },
  SI2582: {
    what: 'RabbitMQ refused the login.',
    why: 'The user name or the password is wrong. The user guest may connect only from the broker’s own machine.',
    mend: 'Correct them on the connection factory.',
  },
  SI2660: {
    what: 'A flows file was given where no code may run.',
    why: 'A flows file is a program, so what it declares is known only once its top level has run. `--syntax-only` and `scaffold` never run one.',
    mend: 'Use `si-run validate` without `--syntax-only`.',
  },
  SI2661: {
    what: 'A flows file exports no flow.',
    why: 'A context has what its flows files export: flows, declarations, and lists of them. The file may be a handler, named by mistake.',
    mend: 'Put `export` before each flow, or name the context’s file.',
  },
  SI2662: {
    what: 'A step of a flow stands where it cannot.',
    why: '`from` takes inbound endpoints, `via` those that give a message, `to` those that give none, and `define` the rest. Nothing follows `to`, `toChannel`, or branches that have all ended.',
    mend: 'Use the method that the message names, or remove the step.',
  },
  SI2670: {
    what: 'The list of plug-ins is malformed, or one of them is not found.',
    why: 'Plug-ins are listed in the nearest `package.json`, as `"si-run": { "plugins": […] }`, and are looked for from its folder.',
    mend: 'Install the package, or correct the list.',
  },
  SI2671: {
    what: 'A plug-in cannot be used.',
    why: 'Its default export is not what `plugin()` gives, its namespace or prefix is taken, or it imports another copy of si-run, whose messages this one would not know.',
    mend: 'Correct the plug-in, or run the project’s own copy with `npx si-run`.',
  },

  // Modules and beans
  SI3001: {
    what: 'A class is neither built in nor found in a module.',
    why: '`com.acme.Pricing` is looked for as `com/acme/Pricing.ts` in each root, then as `Pricing.ts` in a root or its `handlers` folder.',
    mend: 'Write the module at one of the paths that were tried, or add its root with `--classpath`.',
  },
  SI3002: {
    what: 'A module does not compile.',
    why: 'It has a syntax error, or imports something that is not there. Types are not checked.',
    mend: 'Mend the module at the position shown. Install a missing package in or above its folder.',
  },
  SI3003: {
    what: 'A module lacks the export that is asked of it.',
    why: 'A class name asks for the export of that name, else the default. `./file.ts#Name` asks for exactly that one.',
    mend: 'Add `export` to the class, or name one of the exports that are listed.',
  },
  SI3004: {
    what: 'A method is missing, or it is not clear which to call.',
    why: 'The method is the one in `method`; else the bean itself if it is a function; else the one of Spring’s interface for that role; else the only one.',
    mend: 'Set `method` to one of those listed. Make helper methods private with `#`.',
  },
  SI3005: {
    what: 'A module or bean threw while it was being loaded or created.',
    why: 'Its top-level code, constructor, a setter or its init method failed.',
    mend: 'Look at the place in your code that the message gives.',
  },
  SI3006: {
    what: 'A constructor argument or property does not fit the class.',
    why: 'The class has no such property or parameter, or the value cannot be converted for it.',
    mend: 'Take the suggested name, or remove the argument or property.',
  },

  // Starting
  SI4001: {
    what: 'A port cannot be opened.',
    why: 'Another process has it, the address is not this machine’s, or the port needs privileges.',
    mend: 'Stop the other process, or choose another port. `--port 0` takes a free one.',
  },
  SI4002: {
    what: 'A bean or endpoint failed to start.',
    why: 'The context was built, but something that it needs, such as a folder or a server, was not there. What had started is stopped again.',
    mend: 'Mend the cause in the message, or set `auto-startup="false"` and start the endpoint later.',
  },
  SI4003: {
    what: 'The expression given to `si-run eval` failed.',
    why: 'It parsed, but could not be evaluated on the message that was given.',
    mend: 'Give it the payload and headers that it reads, with `--payload`, `--json` and `--header`.',
  },
  SI4004: {
    what: 'A reload is refused.',
    why: 'The new version has no place for messages that the running one holds in a queue, a group, a delay or a store.',
    mend: 'Keep that element, with the same id and store, until it is empty. Then save again, or send SIGHUP.',
  },
  SI4020: {
    what: '`validate --xsd` cannot run.',
    why: 'It needs Java, and the optional package xsd-schema-validator, which npm installs only where it finds a JDK.',
    mend: 'Install a JDK, then si-run again; or leave out `--xsd`, since the other checks need no Java.',
  },

  // Warnings
  SI5001: {
    what: 'An old spelling. It works, and there is a newer one.',
    why: 'Spring Integration has renamed or removed it, so the file would not load on a current release of that.',
    mend: 'Use the spelling in the message.',
  },
  SI5002: {
    what: 'A definition replaces an earlier one of the same name.',
    why: 'As in Spring, the later one wins and the earlier is never built.',
    mend: 'Rename one of them, unless the override is meant.',
  },
  SI5003: {
    what: 'A file is loaded twice, which doubles its endpoints that have no id.',
    why: 'It is given or imported twice. Each copy of a consumer takes a share of the messages, and each copy of a source polls.',
    mend: 'Remove one of the imports.',
  },
  SI5004: {
    what: 'A synchronization factory is on something other than a poller, where it does nothing.',
    why: 'Only a poller binds the polled message to its transaction.',
    mend: 'Move it to the `<transactional>` of the poller.',
  },
  SI5005: {
    what: 'A properties file seems to be in neither UTF-8 nor ISO-8859-1.',
    why: 'A file that is not valid UTF-8 is read as ISO-8859-1, as in Spring, which garbles the text of any other encoding.',
    mend: 'Save the file as UTF-8, or name its encoding with `file-encoding`.',
  },
  SI5006: {
    what: 'A `profile` is written as an expression, which XML does not have.',
    why: 'As in Spring, it is split at commas and spaces into names, of which any one is enough: `a & b` holds under `a` alone.',
    mend: 'Write `a,b` for either, and nest one `<beans>` in another for both.',
  },
  SI5020: {
    what: 'A publish-subscribe channel has an error handler but no executor, so the handler is never called.',
    why: 'With no executor, subscribers run in the sender’s flow, and their failures go to the sender.',
    mend: 'Add `task-executor`, or remove `error-handler`.',
  },
  SI5030: {
    what: 'An idempotent receiver names no endpoint that exists, so it guards nothing.',
    why: 'Its patterns are matched against the ids of top-level consumers. Duplicates pass unchecked.',
    mend: 'Correct the pattern, or give the endpoint an id.',
  },
  SI5100: {
    what: 'Messages are sent to a channel that nothing consumes.',
    why: 'On a direct channel each send fails. A publish-subscribe channel drops the message, and a queue fills up.',
    mend: 'Add a consumer, or correct the `input-channel` that was meant to name it. To discard the messages, send them to `nullChannel`.',
  },
  SI5101: {
    what: 'Nothing sends to a channel that exists only because an endpoint names it.',
    why: 'An `input-channel` that is not declared is created, so a misspelt one leaves its endpoint waiting for ever.',
    mend: 'Correct the name. If messages come from outside the XML, as with `si-run send`, declare the channel with `<int:channel id="…"/>`.',
  },
  SI5102: {
    what: 'Unlike endpoints share a point-to-point channel.',
    why: 'Each message goes to only one of them, so each sees a part of the messages.',
    mend: 'Use a `<publish-subscribe-channel>` if each should see all. For failover, add `<dispatcher load-balancer="none"/>`.',
  },
  SI5103: {
    what: 'A filter can drop a request whose caller waits for a reply.',
    why: 'The caller gets neither a reply nor an error, at worst only after its whole timeout.',
    mend: 'Set `throw-exception-on-rejection="true"`, or a `discard-channel` whose flow replies.',
  },
  SI5104: {
    what: 'An aggregator never forgets its completed groups.',
    why: 'It keeps a marker for each, to discard late messages. With a new key for each request, the markers fill the memory.',
    mend: 'Set `expire-groups-upon-completion="true"`, or `empty-group-min-timeout` to keep each marker for a time, or give its store a reaper.',
  },
  SI5105: {
    what: 'A filter stands between a splitter and an aggregator that has no timeout.',
    why: 'The aggregator waits for as many messages as the splitter made. If one is dropped, the rest of its group is held for ever.',
    mend: 'Give the aggregator `group-timeout` and `send-partial-result-on-expiry="true"`, or filter before the split.',
  },
  SI5106: {
    what: 'A cron poller takes only one message at each tick.',
    why: 'For a source, `max-messages-per-poll` is 1 by default. A nightly poll of a folder takes one file a night.',
    mend: 'Set `max-messages-per-poll="-1"` to take all that is waiting, or `"1"` if that is meant.',
  },
  SI5107: {
    what: 'A source is acknowledged while its message is held only in memory.',
    why: 'A source is acknowledged once its flow hands the message to a queue, an executor, a group or a delay. If the process then dies, the message is lost and is not sent again.',
    mend: 'Use direct channels as far as the step that makes the message safe, give the buffer a persistent `message-store`, or run with `--durable`. Silence the warning if the loss is acceptable.',
  },
  SI5108: {
    what: 'Direct channels form a circle with no way out.',
    why: 'A send on a direct channel is a call. With no router or filter on the way, a message goes round until the stack overflows.',
    mend: 'Correct the `output-channel` that leads back, or put a router or a filter in the circle.',
  },
  SI5109: {
    what: 'A channel is declared and never used.',
    why: 'Nothing sends to it, consumes it or names it. It is left over, or the name is misspelt elsewhere.',
    mend: 'Remove it, or correct the name where it was meant to be used.',
  },
  SI5110: {
    what: 'A bean is declared and never used.',
    why: 'Nothing refers to it, and it has no init method or life cycle by which to act.',
    mend: 'Remove it, or correct the reference that was meant to name it.',
  },
  SI5111: {
    what: 'An endpoint’s result has nowhere to go.',
    why: 'With no output channel a result goes to the `replyChannel` header, and messages from an inbound adapter have none. Each fails.',
    mend: 'Add `output-channel`. To discard the result, name `nullChannel`.',
  },
  SI5112: {
    what: 'A caller waits for a reply that its flow never gives.',
    why: 'Every path from its request channel ends in an outbound adapter or `nullChannel`, so each request times out.',
    mend: 'End the flow with an endpoint that has no `output-channel`, or use a one-way adapter in place of the gateway.',
  },
  SI5113: {
    what: 'A router’s expression names a channel that does not exist.',
    why: 'The text is neither a channel nor the key of a mapping, so each message that takes this branch fails.',
    mend: 'Correct the name, declare the channel, or add a `<mapping>`.',
  },
  SI5120: {
    what: 'An expression calls a method that the bean’s source lacks.',
    why: 'The expression fails each time that it reaches the call.',
    mend: 'Correct the name, or add the method.',
  },
  SI5130: {
    what: 'Under `--workers`, requests feed something that remembers earlier messages.',
    why: 'Each worker has its own groups, barriers, claim checks and seen keys, and a request may reach any worker. Messages that belong together may never meet.',
    mend: 'Give it a persistent store, run one worker, or make sure that the messages which belong together come in one request.',
  },
  SI5640: {
    what: 'A decorator has no effect, as the context does not switch it on.',
    why: 'As in Spring, endpoints need `<int:annotation-config/>`, injection and `@Bean` need `<context:annotation-config/>` or a scan, and `@Publisher` needs `<int:enable-publisher/>`.',
    mend: 'Add the element that the message names.',
  },
  SI5641: {
    what: 'A decorator has no effect, as its class is not read as a bean.',
    why: 'The class lacks `@Component`, is an inner bean, or is reached in a way that its source does not show.',
    mend: 'Put `@Component()` on it in a scanned package, or name it in a top-level `<bean>`.',
  },
  SI5642: {
    what: 'An endpoint’s decorator has options, but no `inputChannel`.',
    why: 'Without one it only says which method an XML element calls, and its other options count for nothing.',
    mend: 'Add `inputChannel`, or move the options to the XML element.',
  },
  SI5610: {
    what: 'A JavaMail property has no effect.',
    why: 'It is misspelt, or unknown here, or has the prefix of another protocol: `mail.imap.` does not apply to `imaps`, as in Java.',
    mend: 'Correct its name, or remove it.',
  },
  SI5611: {
    what: 'A JavaMail property turns off a check of the server’s certificate.',
    why: 'Whoever can answer at that address then gets the password and the mail.',
    mend: 'Remove it, and trust the certificate with `-Djavax.net.ssl.trustStore=FILE`.',
  },
  SI5612: {
    what: 'A POP3 adapter does not delete mail.',
    why: 'POP3 has no flags, so only memory knows which mails have been sent. After a restart, all come again.',
    mend: 'Set `should-delete-messages="true"`, use IMAP, or put an idempotent receiver on `payload.messageID`.',
  },
  SI5520: {
    what: 'Under `--durable`, a queue stays in memory.',
    why: 'A store orders messages by arrival or by their `priority` header. It cannot ask a comparator.',
    mend: 'Set the `priority` header with a header enricher, and remove the comparator.',
  },
  SI5521: {
    what: 'Under `--workers`, a request that needs a reply goes through a persistent queue or delayer.',
    why: 'Any worker may take the message from the store, but only the one that has the caller can reply.',
    mend: 'Run one worker, use a queue in memory, or answer the caller before the queue.',
  },
  SI5190: {
    what: 'A `si-run-ignore` comment silences nothing.',
    why: 'Its code is misspelt or is an error’s, it is not right before the element that the warning is on, or the cause has been mended.',
    mend: 'Correct the code, move the comment, or remove it.',
  },
  SI5401: {
    what: 'A URL has a {variable} that nothing gives a value.',
    why: 'Every request would fail before it is sent.',
    mend: 'Add a `<uri-variable>` of that name, or correct the name.',
  },
  SI5410: {
    what: 'An HTTP endpoint has no path, so no request can reach it.',
    why: 'Requests are matched by `path`, else by a `name` or `id` that starts with a slash.',
    mend: 'Add `path="/…"`.',
  },
  SI5411: {
    what: 'An expression reads a path variable that the endpoint’s path lacks.',
    why: '`#pathVariables` holds only the names that are in braces in `path`.',
    mend: 'Use the same name in both.',
  },
  SI5500: {
    what: 'An SQL script is not in UTF-8, and names no encoding.',
    why: 'It is read as windows-1252, which may put the wrong letters into the database.',
    mend: 'Save it as UTF-8, or add `encoding` to the `<jdbc:script>`.',
  },
  SI5501: {
    what: 'Something declares transactions, and starts none.',
    why: '`<tx:annotation-driven>` serves Java’s annotations, and a `<tx:advice>` applies only to the methods that it names.',
    mend: 'Put `<int:transactional>` on the poller or the endpoint, or write `<tx:method name="*"/>`.',
  },
  SI5502: {
    what: '`max-rows` limits a query that changes rows.',
    why: 'The statement changes every row that it matches, and those past the limit reach no flow.',
    mend: 'Put the limit into the statement.',
  },
  SI5503: {
    what: 'A parameter stands inside quotes, where it is only text.',
    why: "The database is given the characters `':payload'`, not the value.",
    mend: 'Remove the quotes: a parameter is bound, and needs none.',
  },
  SI5550: {
    what: 'An FTP or SFTP gateway has an option or a filter that its command does not heed.',
    why: 'Spring passes over it without a word, so `rm` with a `-R`, or `nlst` with a pattern, does not do what it seems to.',
    mend: 'Remove it, or use a command that takes it.',
  },
  SI5570: {
    what: 'A JMS priority, time to live or delivery mode has no effect.',
    why: 'As in Spring, they count only when explicit quality of service is enabled.',
    mend: 'Add `explicit-qos-enabled="true"`, or on an inbound gateway `explicit-qos-enabled-for-replies="true"`.',
  },
  SI5571: {
    what: 'Several consumers of one endpoint read a JMS topic.',
    why: 'Each is a subscriber of its own, so every message goes through the flow once for each.',
    mend: 'Use one consumer, or a shared subscription.',
  },
  SI5572: {
    what: 'A setting of a JMS outbound gateway has no effect.',
    why: 'As in Spring, a reply listener on a named destination needs a `correlation-key`, and `async` needs both.',
    mend: 'Add what the message names, or remove the setting.',
  },
  SI5580: {
    what: 'An AMQP endpoint has a channel for confirms or returns that will never get one.',
    why: 'Confirms are passed on only with `confirm-type="CORRELATED"`, and the broker returns only mandatory messages.',
    mend: 'Set `confirm-type` on the connection factory, or `mandatory` on the template.',
  },
  SI5670: {
    what: 'A source is acknowledged before the broker has what its flow sent.',
    why: 'As in Spring, an AMQP outbound adapter does not wait for the confirm. Only an AMQP consumer holds back its acknowledgement for that; any other source, and a persistent store, has let go of the message by then.',
    mend: 'Set `wait-for-confirm="true"`, or send to an `<int-amqp:channel>`. Silence the warning if the loss is acceptable.',
  },
  SI5560: {
    what: 'A TCP server never listens.',
    why: 'A server factory opens its port when its inbound adapter or gateway starts, and this one has neither.',
    mend: 'Add one, even if clients only receive.',
  },
  SI5561: {
    what: 'A TCP or UDP setting does nothing where it stands.',
    why: '`local-address` and `backlog` are for a server factory, and `multicast-address` needs `multicast="true"`.',
    mend: 'Remove it, or add what it needs.',
  },
  SI5590: {
    what: 'Two MQTT adapters use one client id on one broker.',
    why: 'A broker allows one connection for each id, so the two would keep throwing each other off.',
    mend: 'Give each adapter a `client-id` of its own.',
  },
  SI5591: {
    what: 'An MQTT outbound adapter has a converter, and also says which QoS to use or whether to retain.',
    why: 'As in Spring, the converter alone decides both, and the adapter’s own settings are not read.',
    mend: 'Give the defaults to the converter as constructor arguments, or set the `mqtt_qos` and `mqtt_retained` headers.',
  },
  SI5592: {
    what: 'An endpoint is in the role of a leader election, but starts with its context.',
    why: 'It would run on every machine from the start, and not only on the one that is elected.',
    mend: 'Add `auto-startup="false"`.',
  },
  SI5650: {
    what: 'A flow or a declaration is made, but is not part of the context.',
    why: 'A context has only what its flows files export.',
    mend: 'Export it, or remove it.',
  },

  // Flow tests
  SI6001: {
    what: 'A test file is not well-formed YAML, or uses a part of YAML that is not offered.',
    why: 'The usual causes are uneven indentation, a tab, and text with `: ` in it and no quotes. A file is one YAML 1.2 document, with no tags or merge keys.',
    mend: 'Mend it at the position shown, or just before.',
  },
  SI6002: {
    what: 'A test file has an unknown key.',
    why: 'It is misspelt, or indented to the wrong depth. Passing over it would leave something unchecked.',
    mend: 'Use one of the keys that the message lists.',
  },
  SI6003: {
    what: 'A value in a test file is of the wrong kind, or YAML would not read it as it looks.',
    why: 'Without quotes, `007` is the number 7, and `Order #5` ends before the `#`.',
    mend: 'Write it as the message says. Text in straight quotes is always text.',
  },
  SI6004: {
    what: 'A test file lacks a key that is required, or has keys that exclude each other.',
    why: 'Often a dash is missing, which joins two steps into one.',
    mend: 'Add the key, or start each step with a dash.',
  },
  SI6005: {
    what: 'A test names something that the context lacks, or that cannot be used in that way.',
    why: 'The name is misspelt, fits several endpoints, or is under a profile that the test does not activate.',
    mend: 'Correct the name. An endpoint with no id goes by the channel that it reads.',
  },
} as const satisfies Record<string, Explanation>;

export type Code = keyof typeof CODES;
