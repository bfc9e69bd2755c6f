/** One of each kind of node. Each is named, since Spring names the others after its own classes. */
export const FLOW = `
  <int:gateway id="desk" default-request-channel="in" default-reply-timeout="0" error-channel="nullChannel"/>
  <int:inbound-channel-adapter id="ticks" channel="waiting" expression="'tick'">
    <int:poller fixed-delay="600000"/>
  </int:inbound-channel-adapter>
  <int:channel id="waiting"><int:queue capacity="10"/></int:channel>
  <int:bridge id="drain" input-channel="waiting" output-channel="nullChannel"><int:poller fixed-delay="10"/></int:bridge>
  <int:channel id="in"/>
  <int:channel id="j"/>
  <int:channel id="rejected"><int:queue/></int:channel>
  <int:filter id="positive" input-channel="in" output-channel="valid" discard-channel="rejected" expression="payload >= 0"/>
  <int:chain id="pricing" input-channel="valid" output-channel="priced">
    <int:transformer id="divide" expression="100 / payload"/>
    <int:header-enricher><int:header name="size" expression="payload > 20 ? 'big' : 'small'"/></int:header-enricher>
  </int:chain>
  <int:header-value-router id="bySize" input-channel="priced" header-name="size">
    <int:mapping value="big" channel="big"/>
    <int:mapping value="small" channel="small"/>
  </int:header-value-router>
  <int:publish-subscribe-channel id="big"/>
  <int:splitter id="halve" input-channel="big" output-channel="parts" expression="{payload, payload}"/>
  <int:aggregator id="join" input-channel="parts" output-channel="nullChannel" discard-channel="rejected"/>
  <int:service-activator id="double" input-channel="small" output-channel="done" expression="payload * 2"/>
  <int:logging-channel-adapter id="done" level="TRACE"/>

  <task:executor id="pool" pool-size="1"/>
  <int:channel id="idle"><int:dispatcher task-executor="pool"/></int:channel>
  <int:channel id="urgent"><int:priority-queue capacity="5"/></int:channel>
  <int:channel id="meeting"><int:rendezvous-queue/></int:channel>
  <int:transformer id="upper" input-channel="a" output-channel="b" expression="payload.toUpperCase()"/>
  <int:header-enricher id="mark" input-channel="b" output-channel="c"><int:header name="x" value="1"/></int:header-enricher>
  <int:header-filter id="unmark" input-channel="c" output-channel="d" header-names="x"/>
  <int:enricher id="enrich" input-channel="d" output-channel="e"><int:header name="y" value="1"/></int:enricher>
  <int:resequencer id="order" input-channel="e" output-channel="f"/>
  <int:delayer id="wait" input-channel="f" output-channel="g" default-delay="1"/>
  <int:object-to-json-transformer id="json" input-channel="g" output-channel="h"/>
  <int:recipient-list-router id="copy" input-channel="h"><int:recipient channel="i"/><int:recipient channel="j"/></int:recipient-list-router>
  <int:router id="choose" input-channel="i" expression="payload" default-output-channel="idle"/>
  <int:outbound-channel-adapter id="out" channel="j" expression="payload.length()"/>
  <int:control-bus id="bus" input-channel="k"/>`;

export const PAYLOADS = [4, 10, 10, -1, 0];
