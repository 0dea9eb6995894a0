const { Failure, main } = require('./processes');

/** Runs `work`, then what it registered with `onExit`, last first, also after a failure or a signal. */
async function withLifetime(work) {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => controller.abort(new Failure('Interrupted.')));
  }
  const cleanUps = [];
  try {
    return await work({ signal: controller.signal, onExit: (cleanUp) => cleanUps.unshift(cleanUp) });
  } finally {
    for (const cleanUp of cleanUps) await main(cleanUp);
  }
}

module.exports = { withLifetime };
