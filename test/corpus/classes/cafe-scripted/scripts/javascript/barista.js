/* global payload, timeToPrepare */
`${payload.name} in ${timeToPrepare} ms`;
