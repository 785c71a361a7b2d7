import { toJsonSchema } from '@valibot/to-json-schema';
import { RULE_IDS } from '../src/rules/index.js';
import { configSchema } from '../src/workspace/config.js';

/** The text of `schema.json`, from the schema that the tool itself validates with. */
export function configJsonSchema() {
  const schema = toJsonSchema(configSchema);
  for (const levels of [schema.properties.rules, schema.properties.overrides.items.properties.rules])
    levels.propertyNames = { enum: RULE_IDS };
  return `${JSON.stringify({ title: 'awaitful configuration', ...schema }, undefined, 2)}\n`;
}
