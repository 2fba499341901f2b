export default {
  test: {
    include: ['test/**/*.test.js'],
    // Tests load the built package as Node does, not through Vite.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
};
