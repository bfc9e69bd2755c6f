# si-run test config-samples/coffee-shop
context: context.xml

tests:
  - name: puts the drinks of one order on one tray
    steps:
      - send: orders
        payload:
          drinks:
            - { order: 7, name: cold brew, iced: true }
            - { order: 7, name: chai, iced: false }
      - expect: coldStation
        messages:
          - payload: { order: 7, name: cold brew, iced: true }
            headers: { sequenceNumber: 1, sequenceSize: 2 }
      - expect: trays
        messages:
          - payload: 'Order 7: a mug of chai and a glass of cold brew'

  - name: holds the tray until the slowest drink is made
    replace:
      barista.brew:
        after: 2m
        reply:
          payload: { order: 8, name: cortado, iced: false, cup: mug }
    steps:
      - send: orders
        payload:
          drinks:
            - { order: 8, name: cortado, iced: false }
            - { order: 8, name: iced mocha, iced: true }
      - advance: 119s
      - expect: trays
        messages: none
      - advance: 1s
      - expect: trays
        messages:
          - payload: 'Order 8: a mug of cortado and a glass of iced mocha'

  - name: serves no tray when a station fails
    replace:
      coldStation: { error: out of ice }
    steps:
      - send: orders
        payload:
          drinks:
            - { order: 9, name: cold brew, iced: true }
        error: out of ice
      - expect: trays
        messages: none
