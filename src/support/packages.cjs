// The packages that rddkit loads on first use. This file stays CommonJS in both builds, since a
// `require` in a function is the only lazy, synchronous import that a user's bundler can follow.
module.exports = {
  '@dagrejs/dagre': () => require('@dagrejs/dagre'),
  acorn: () => require('acorn'),
  'eslint-scope': () => require('eslint-scope'),
  fzstd: () => require('fzstd'),
  'iconv-lite': () => {
    const iconv = require('iconv-lite');
    // Its codecs require Node's modules, which an ESM bundle can do only during `load`.
    iconv.encodingExists('utf8');
    return iconv;
  },
  'jest-diff': () => require('jest-diff'),
  pako: () => require('pako'),
  picomatch: () => require('picomatch'),
  'seek-bzip': () => require('seek-bzip'),
  snappyjs: () => require('snappyjs'),
};
