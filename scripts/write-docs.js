import fs from 'node:fs';
import { ruleReference } from '../src/report/rule-docs.js';
import { configJsonSchema } from './config-schema.js';

fs.writeFileSync(new URL('../docs/rules.md', import.meta.url), ruleReference());
fs.writeFileSync(new URL('../schema.json', import.meta.url), configJsonSchema());
