import { Bean, Configuration } from 'si-run';

// When a station has ten drinks waiting, the till waits too.
const STATION = { queue: { capacity: 10 } };

@Configuration()
export class Stations {
  @Bean({ channel: STATION }) hotStation: unknown;
  @Bean({ channel: STATION }) coldStation: unknown;

  @Bean({ poller: { default: true, fixedDelay: 10, receiveTimeout: 100, maxMessagesPerPoll: -1 } })
  poller: unknown;
}
