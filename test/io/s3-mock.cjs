// An S3 on loopback with the faults and rules that s3rver lacks. Each bucket is named after its own.
const { createServer } = require('node:http');

const LINES = Array.from({ length: 30_000 }, (_, n) => `line ${n}`).join('\n');
const OBJECTS = { 'a.txt': LINES, empty: '', 'done/_SUCCESS': '', 'x,y/{z}/100%.txt': 'odd' };
let requests = 0;

const server = createServer((request, response) => {
  const url = new URL(request.url, 'http://127.0.0.1');
  const [, bucket, ...path] = decodeURIComponent(url.pathname).split('/');
  const key = path.join('/');
  const { authorization, range } = request.headers;
  const refuse = (status, code) =>
    response.writeHead(status).end(`<Error><Code>${code}</Code><Message>${code}</Message></Error>`);
  const region = authorization?.split('/')[2];
  if (bucket === 'public' ? authorization : !authorization) return refuse(403, 'AccessDenied');
  if (bucket === 'stockholm' && region !== 'eu-north-1') return refuse(400, 'WrongRegion');
  if (key === '') {
    if (bucket === 'unlisted') return refuse(403, 'AccessDenied');
    const contents = Object.entries(OBJECTS)
      .filter(([name]) => name.startsWith(url.searchParams.get('prefix')))
      .map(
        ([name, text]) =>
          `<Contents><Key>${name}</Key><Size>${text.length}</Size><ETag>"1"</ETag></Contents>`,
      );
    return response.end(`<ListBucketResult>${contents.join('')}</ListBucketResult>`);
  }
  const text = OBJECTS[key];
  if (text === undefined) return refuse(403, 'AccessDenied');
  const [from, to] = range.match(/\d+/g).map(Number);
  if (from >= text.length) return refuse(416, 'InvalidRange');
  if (bucket === 'changing' && from > 0 && request.headers['if-match'])
    return refuse(412, 'PreconditionFailed');
  const body = text.slice(from, to + 1);
  response.writeHead(206, {
    'content-length': body.length,
    'content-range': `bytes ${from}-${from + body.length - 1}/${text.length}`,
    etag: '"1"',
  });
  const sent =
    bucket === 'dead' ? 0 : bucket === 'flaky' ? [20_001, 0][requests++ % 2] : body.length;
  if (sent >= body.length) return response.end(body);
  response.flushHeaders();
  response.write(body.slice(0, sent), () => setTimeout(() => response.destroy(), 20));
});
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
