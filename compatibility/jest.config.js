module.exports = {
  testMatch: ['<rootDir>/*.test.js'],
  transform: {},
  maxWorkers: 2,
  testTimeout: 600_000,
  globalSetup: '<rootDir>/support/global-setup.js',
};
