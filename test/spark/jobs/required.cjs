const path = require('node:path');
const { extname } = require('node:path');
const lodash = require('lodash');
const { z } = require('zod');

const Name = z.string().min(4);

exports.run = (sc) => [
  path.basename(__dirname),
  ...sc
    .parallelize(['in/a b.csv'], 1)
    .flatMap((name) => [
      lodash.camelCase(path.basename(name)),
      extname(name),
      Name.safeParse(name).success,
    ])
    .collect(),
];
