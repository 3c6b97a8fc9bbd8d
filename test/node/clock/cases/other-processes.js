// Runs under --clock virtual. Each answer from another process takes longer than the quiet window, and less than its limit.
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const http = require('node:http');
const net = require('node:net');
const { Worker } = require('node:worker_threads');

const HOUR = 3_600_000;
const SLOW = 200;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const path = (name) =>
  process.platform === 'win32' ? `\\\\.\\pipe\\${name}-${process.pid}` : `${name}-${process.pid}.sock`;

/** The limit is a plain sleep, so only the work itself can keep the clock from jumping to it. */
const raced = (work) => Promise.race([work, sleep(8000).then(() => assert.fail('too slow'))]);

function within(work) {
  let timer;
  const limit = new Promise((resolve, reject) => (timer = setTimeout(() => reject(new Error('too slow')), 8000)));
  return Promise.race([work, limit]).finally(() => clearTimeout(timer));
}

/** Each line that it is sent is a delay, after which it tells the time. */
const SERVERS = `
  const tell = (socket) => socket.on('error', () => {}).on('data', (lines) => {
    for (const delay of String(lines).trim().split('\\n')) setTimeout(() => socket.write(String(Date.now())), delay);
  });
  const udp = dgram.createSocket('udp4', (_, from) => setTimeout(() => udp.send('!', from.port, from.address), ${SLOW}));
  const servers = [
    http.createServer((request, response) => {
      if (request.url === '/halves') response.write('o');
      setTimeout(() => response.end('k'), ${SLOW});
    }),
    net.createServer(tell),
    net.createServer((socket) => setTimeout(() => socket.end('hello'), ${SLOW})),
  ].map((server) => server.listen(0, '127.0.0.1'));
  servers.push(udp.bind(0, '127.0.0.1'), net.createServer(tell).listen(process.argv[1]));
  Promise.all(servers.map((server) => events.once(server, 'listening'))).then(() =>
    console.log(JSON.stringify(servers.map((server) => server.address().port))));
  process.stdin.on('end', () => process.exit()).resume();`;

let child, web, teller, greeter, datagrams;
before(async () => {
  child = spawn(process.execPath, ['-e', SERVERS, path('teller')]);
  [web, teller, greeter, datagrams] = JSON.parse(await once(child.stdout, 'data'));
  // Only the connections are to count.
  [child, child.stdin, child.stdout, child.stderr].forEach((each) => each.unref());
});
after(() => void child.stdin.end());

const sockets = [];
const connect = (...where) => sockets[sockets.push(net.connect(...where)) - 1];
const ask = async (socket, delay) => Number(await once(socket.write(`${delay}\n`) && socket, 'data'));
afterEach(() => sockets.splice(0).forEach((socket) => socket.destroy()));

describe('a server in this process that never answers', () => {
  for (const [title, where] of Object.entries({
    'passes: its timeout is skipped over TCP': { host: '127.0.0.1', port: 0 },
    'passes: its timeout is skipped over a Unix socket': { path: path('silent') },
  })) {
    test(title, async () => {
      const server = http.createServer(() => {});
      await once(server.listen(where), 'listening');
      const request = http.get({ host: '127.0.0.1', port: server.address().port, socketPath: where.path });
      await once(request.setTimeout(4000), 'timeout');
      request.on('error', () => {}).destroy();
      server.close();
    });
  }

  test('passes: a connection that fails holds up no sleep', async () => {
    await once(connect(path('nobody')), 'error');
    await sleep(4000);
  });
});

describe('a sleep for another process', () => {
  test('passes: is real over a Unix socket', async () => {
    const socket = connect(path('teller'));
    const start = await ask(socket, 0);
    await sleep(SLOW);
    assert.ok((await ask(socket, 0)) - start >= SLOW - 1);
  });

  describe('after a hook has used the connection', () => {
    let start;
    before(async () => {
      const socket = net.connect(teller, '127.0.0.1');
      start = await ask(socket, 0);
      await once(socket.destroy(), 'close');
    });

    test('passes: is real too', async () => {
      await sleep(SLOW);
      assert.ok((await ask(connect(teller, '127.0.0.1'), 0)) - start >= SLOW - 1);
    });
  });

  test('passes: is skipped if it is long', async () => {
    await ask(connect(teller, '127.0.0.1'), 0);
    await sleep(20_000);
    await new Promise((resolve) => setTimeout(() => resolve(), HOUR));
  });
});

describe('an answer that is owed', () => {
  test('passes: to fetch', async () => {
    const response = await raced(fetch(`http://127.0.0.1:${web}`, { signal: AbortSignal.timeout(8000) }));
    assert.equal(await response.text(), 'k');
  });

  test('passes: the rest of a response', async () => {
    const [response] = await once(http.get(`http://127.0.0.1:${web}/halves`, { agent: false }), 'response');
    assert.equal((await raced(response.toArray())).join(''), 'ok');
  });

  test('passes: to a query', () => raced(ask(connect(teller, '127.0.0.1'), SLOW)));

  test('passes: to a query over a Unix socket', () => raced(ask(connect(path('teller')), SLOW)));

  test('passes: to the second of two queries', async () => {
    const socket = connect(teller, '127.0.0.1');
    await ask(socket, `0\n${SLOW}`);
    await within(once(socket, 'data'));
  });

  test('passes: a greeting', () => raced(once(connect(greeter, '127.0.0.1'), 'data')));

  test('passes: to a datagram', async () => {
    const socket = require('node:dgram').createSocket('udp4');
    await once(socket.bind(0, '127.0.0.1'), 'listening');
    socket.send('?', datagrams, '127.0.0.1');
    await raced(once(socket, 'message')).finally(() => socket.close());
  });

  test('passes: the end of a command', () => {
    const args = ['-e', `console.log('started'); setTimeout(() => {}, ${SLOW})`];
    return raced(require('node:util').promisify(execFile)(process.execPath, args, { timeout: 8000 }));
  });

  test('passes: the end of a worker', () =>
    raced(once(new Worker(`setTimeout(() => {}, ${SLOW})`, { eval: true }), 'exit')));

  describe('by a child that a hook has started', () => {
    let helper;
    before(async () => {
      const source = `process.send('up'); process.on('message', () => setTimeout(() => {
        process.send('done');
        setTimeout(() => process.send('more'), ${SLOW});
      }, ${SLOW}));`;
      helper = spawn(process.execPath, ['-e', source], { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
      await once(helper, 'message');
    });
    after(() => once(helper.kill() && helper, 'exit'));

    test('passes: a long sleep is skipped while it is idle', () => sleep(HOUR));
    test('passes: its reply', () => raced(once(helper.send('go') && helper, 'message')));
    test('passes: what it says unasked', () => within(once(helper, 'message')));
  });
});
