/** A Vite plugin that serves the example's API. It is slow, and busy for the first two searches. */
export function api() {
  const queries = [];
  return {
    name: 'api',
    configureServer({ middlewares }) {
      middlewares.use('/api/queries', (_request, response) => response.end(JSON.stringify(queries)));
      middlewares.use('/api/search', (request, response) => {
        queries.push(new URLSearchParams(request.url.split('?')[1]).get('q'));
        response.statusCode = queries.length > 2 ? 200 : 503;
        setTimeout(() => response.end(JSON.stringify(['Ada Lovelace'])), 50);
      });
    },
  };
}
