// The server that the cases on other platforms make their requests to.
import { createServer } from 'node:http';

/** `/slow` answers after 150 ms, `/trickle` sends its body in three parts that far apart, and `/silent` never answers. */
export async function startServer() {
  const server = createServer((request, response) => {
    const later = (times, step) => setTimeout(step, times * 150).unref();
    response.setHeader('access-control-allow-origin', '*');
    response.setHeader('cache-control', 'no-store');
    response.setHeader('connection', 'close');
    response.setHeader('content-type', 'application/json');
    if (request.url === '/slow') later(1, () => response.end('"slow"'));
    if (request.url !== '/trickle') return;
    response.write('[1,');
    later(1, () => response.write('2,'));
    later(2, () => response.end('3]'));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
