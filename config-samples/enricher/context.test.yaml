# si-run test config-samples/enricher
context: context.xml

tests:
  - name: copies only the listed fields
    steps:
      - send: byRecord
        payload: { login: mira }
        reply:
          payload: { login: mira, email: mira@example.org, branch: Harbour }

  - name: asks the directory with the login alone
    replace:
      directory.byLogin:
        reply:
          payload: { email: ines@example.org, branch: Hill }
    steps:
      - send: byLogin
        payload: { login: ines }
        reply:
          payload: { login: ines, email: ines@example.org }
          headers: { branch: Hill }
      - expect: findByLogin
        messages:
          - payload: ines

  - name: falls back when the directory has no answer
    steps:
      - send: byLogin
        payload: { login: nobody }
        reply:
          where: payload.email == 'unknown'

  - name: fails when the directory does
    steps:
      - send: byRecord
        payload: { login: nobody }
        error: no member has the login
