module.exports = {
  testMatch: ['<rootDir>/*.test.js'],
  transform: {},
  maxWorkers: 2,
  testTimeout: 1_200_000,
  globalSetup: '<rootDir>/support/global-setup.js',
};
