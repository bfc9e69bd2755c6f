// Feeds that the tests and the comparison with Spring both read.
export const RSS_2 = `<?xml version="1.0"?>
<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:content="http://purl.org/rss/1.0/modules/content/"
     xmlns:geo="urn:example:geo">
  <channel><title>Harbour</title><link>http://harbour.example/</link><description>News</description>
    <item>
      <title>Tides &amp; times</title><link>http://harbour.example/3</link>
      <description><![CDATA[<b>High</b> at noon]]></description><content:encoded>All of it</content:encoded>
      <guid isPermaLink="false">n3</guid><pubDate>Tue, 03 Mar 2026 10:00:00 +0130</pubDate>
      <author>desk@harbour.example</author><category domain="topics">sea</category><comments>http://harbour.example/3#c</comments>
      <enclosure url="http://harbour.example/3.mp3" length="12" type="audio/mpeg"/><geo:quay>North</geo:quay>
    </item>
    <item><title> Ferry </title><guid>http://harbour.example/2</guid><pubDate>2 Mar 26 09:30 EST</pubDate><dc:creator>Desk</dc:creator></item>
    <item><description>No title</description><link> http://harbour.example/1 </link><dc:date>2026-03-01T08:00:00.250Z</dc:date></item>
    <item><title>Two dates</title><pubDate>Wed, 04 Mar 2026 10:00:00 GMT</pubDate><dc:date>2026-03-05T08:00:00Z</dc:date>
      <author>a@harbour.example</author><dc:creator>Creator</dc:creator><dc:subject>boats</dc:subject></item>
  </channel>
</rss>`;

export const RSS_1 = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/"
    xmlns:dc="http://purl.org/dc/elements/1.1/">
  <channel rdf:about="http://orchard.example/"><title>Orchard</title><link>http://orchard.example/</link><description>News</description></channel>
  <item rdf:about="urn:orchard:1"><title>Plums</title><link>http://orchard.example/1</link>
    <description>Ripe</description><dc:date>2026-04-01T12:00+02:00</dc:date><dc:creator>Grower</dc:creator></item>
</rdf:RDF>`;

export const ATOM = `<feed xmlns="http://www.w3.org/2005/Atom"><title>Mill</title><id>urn:mill</id>
  <author><name>The mill</name></author>
  <entry><id>urn:mill:2</id><title type="html">Rye &lt;i&gt;flour&lt;/i&gt;</title>
    <link rel="enclosure" href="http://mill.example/2.png" type="image/png" length="5"/><link href="http://mill.example/2"/>
    <published>2026-05-01T00:00:00Z</published><updated>2026-05-03T00:00:00Z</updated>
    <summary>Coarse</summary><content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml">A <b>sack</b></div></content>
    <author><name>Miller</name><email>miller@mill.example</email></author><category term="grain" scheme="goods" label="Grain"/>
  </entry>
  <entry><id>urn:mill:1</id><title>Oats</title><updated>2026-05-02T00:00:00-05:00</updated></entry>
</feed>`;
