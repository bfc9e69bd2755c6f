# si-run test config-samples/starter/context.test.yaml
context: context.xml

tests:
  - name: greets by name
    steps:
      - call: /hello/{name}
        payload: Ada
        reply:
          payload: Hello, Ada!

  - name: takes the greeting from a property
    properties:
      greeter.greeting: Welcome
    steps:
      - call: /hello/{name}
        payload: Ada
        reply:
          payload: Welcome, Ada!

  - name: apologizes when the greeter fails
    replace:
      greeter.greet: { error: lost for words }
    steps:
      - call: /hello/{name}
        payload: Ada
        error: lost for words
        reply:
          payload: Sorry, try again later.
          headers: { http_statusCode: '503' }
