import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';

export const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

/** The value of `work`, unless a timer of `ms` fires first. */
export function guard(work, ms) {
  let timer;
  const deadline = new Promise((resolve, reject) => {
    timer = setTimeout(() => reject(new Error('The guard fired')), ms);
  });
  return Promise.race([work, deadline]).finally(() => clearTimeout(timer));
}

export function assertNear(ms, units, unit) {
  assert.ok(Math.abs(ms / unit - units) <= 0.6, `${(ms / unit).toFixed(2)} units passed instead of ${units}`);
}

export async function listen(server, ...where) {
  await once(server.listen(...(where.length > 0 ? where : [0, '127.0.0.1'])), 'listening');
  return server.address().port;
}

/** Starts a process that runs `source`, in which `ready(server)` listens on loopback. It ends with this one. */
export async function serveElsewhere(source) {
  const prelude = `const ready = (server) => server.listen(0, '127.0.0.1', () => console.log(String(server.address().port)));
    process.stdin.on('end', () => process.exit()).resume();`;
  const child = spawn(process.execPath, ['-e', prelude + source], { stdio: ['pipe', 'pipe', 'inherit'] });
  const port = Number(await once(child.stdout, 'data'));
  return { port, close: () => child.stdin.end() && once(child, 'close') };
}

/** TLS with a shared key, which needs no certificate. */
export const tlsServer = `{ ciphers: 'PSK+HIGH', pskCallback: () => Buffer.alloc(32, 1) }`;
export const tlsServerOptions = { ciphers: 'PSK+HIGH', pskCallback: () => Buffer.alloc(32, 1) };
export const tlsClientOptions = {
  host: '127.0.0.1',
  ciphers: 'PSK+HIGH',
  checkServerIdentity: () => undefined,
  pskCallback: () => ({ psk: Buffer.alloc(32, 1), identity: 'test' }),
};
