const shared = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.test.json' }] },
  moduleNameMapper: {
    '^@keyweave/core/driver$': '<rootDir>/packages/core/src/driver.ts',
    '^@keyweave/([a-z-]+)$': '<rootDir>/packages/$1/src/index.ts',
  },
};

module.exports = {
  projects: [{ ...shared, displayName: 'unit', testMatch: ['<rootDir>/packages/*/src/**/*.test.ts'] }],
};
