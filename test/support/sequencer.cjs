const { default: Sequencer } = require('@jest/test-sequencer');

const LONG = /conformance|guarantees|chaos/;

/** With no timings from an earlier run jest starts the largest files first, but the longest suites are short files. */
module.exports = class LongestFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    return [...sorted.filter(({ path }) => LONG.test(path)), ...sorted.filter(({ path }) => !LONG.test(path))];
  }
};
