// The ceiling for flows/http.xml: the same work, with nothing but node:http.
import { createServer } from 'node:http';

createServer((request, response) => {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', () => {
    const { item, quantity, price } = JSON.parse(Buffer.concat(chunks).toString());
    if (request.url !== '/quote' || !(quantity > 0)) return response.writeHead(400).end();
    const body = JSON.stringify({ item, total: quantity * price });
    response
      .writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(body) })
      .end(body);
  });
}).listen(Number(process.argv[2]), '127.0.0.1');
