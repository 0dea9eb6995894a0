const { execFile } = require('node:child_process');

/** As in a user's shell: nothing of this run's npm, jest or databases reaches the program. */
function cleanEnvironment() {
  const isOurs =
    /^(npm_(package|lifecycle)_|npm_config_(local_prefix|include)$|JEST_|NODE_ENV$|DATABASE_URL$)/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs.test(name)));
}

/** Resolves to what the program printed. If it fails, the error holds all of its output. */
function exec(cwd, [program, ...args], variables = {}) {
  const options = { cwd, env: { ...cleanEnvironment(), ...variables }, maxBuffer: 2 ** 26 };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout) => {
      if (error) reject(new Error(`${error.message}\n${stdout}`));
      else resolve(stdout);
    });
  });
}

module.exports = { exec };
