import { testSnippetsOf } from './snippets.ts';

testSnippetsOf('docs/spark.md');
