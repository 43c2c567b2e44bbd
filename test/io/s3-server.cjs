// An S3-compatible server on loopback. It is a process of its own, because actions block theirs.
const S3rver = require('s3rver');

const server = new S3rver({
  address: '127.0.0.1',
  port: 0,
  silent: true,
  directory: process.argv[2],
  configureBuckets: [{ name: 'data' }],
});
server.run().then(({ port }) => process.send(port));
process.on('disconnect', () => process.exit());
