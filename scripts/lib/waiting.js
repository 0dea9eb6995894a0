const net = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { withServer } = require('./servers');

const START_TIMEOUT_MS = 120_000;

function freePort() {
  return new Promise((resolve, reject) => {
    const listener = net.createServer().on('error', reject);
    listener.listen(0, '127.0.0.1', () => {
      const { port } = listener.address();
      listener.close(() => resolve(port));
    });
  });
}

/** Waits until a starting server answers. `check` throws when waiting has become pointless. */
async function untilReady(server, url, check) {
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    check();
    try {
      return await withServer(server, url, (query) => query('SELECT 1'));
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(250);
  }
}

module.exports = { freePort, untilReady };
