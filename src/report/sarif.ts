import type { CheckResult } from '../results.js';
import { RULES, UNUSED_SUPPRESSION } from '../rules/index.js';
import { VERSION } from '../version.js';
import { identitiesOf } from './identities.js';
import { formatJson } from './json.js';
import { explanationOf, UNUSED_SUPPRESSION_SUMMARY } from './rule-docs.js';
import { labelOf } from './text.js';

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. */
const messageOf = (text: string): { text: string } => ({
  text: text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&'),
});

function physicalLocationOf(file: string, region: Record<string, number> | undefined): object {
  return {
    artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' },
    region,
  };
}

export function formatSarif({ findings, notices }: CheckResult): string {
  const rules = [
    ...RULES.map(rule => ({
      id: rule.id,
      shortDescription: { text: rule.summary },
      fullDescription: { text: rule.why.replaceAll('\n', ' ') },
      help: { text: explanationOf(rule), markdown: explanationOf(rule) },
      defaultConfiguration: { level: rule.level === 'error' ? 'error' : 'warning', enabled: rule.level !== 'strict' },
      properties: { tags: [rule.family] },
    })),
    {
      id: UNUSED_SUPPRESSION,
      shortDescription: { text: UNUSED_SUPPRESSION_SUMMARY },
      help: { text: UNUSED_SUPPRESSION_SUMMARY },
    },
  ];
  const identities = identitiesOf(findings);
  const results = findings.map(
    ({ rule, severity, message, file, line, column, endLine, endColumn, related, repair }, index) => ({
      ruleId: rule,
      ruleIndex: rules.findIndex(({ id }) => id === rule),
      level: labelOf(severity),
      message: messageOf(message),
      locations: [
        { physicalLocation: physicalLocationOf(file, { startLine: line, startColumn: column, endLine, endColumn }) },
      ],
      relatedLocations: related.map((place, id) => ({
        id,
        message: messageOf(place.message),
        physicalLocation: physicalLocationOf(place.file, { startLine: place.line, startColumn: place.column }),
      })),
      partialFingerprints: { 'awaitful/v1': identities[index] },
      properties: { repair },
    }),
  );
  const invocation = {
    executionSuccessful: !notices.some(({ kind }) => kind === 'not-analysed'),
    toolExecutionNotifications: notices.map(({ kind, file, line, message }) => ({
      level: kind === 'not-analysed' ? 'error' : 'note',
      message: messageOf(message),
      locations: [{ physicalLocation: physicalLocationOf(file, line === undefined ? undefined : { startLine: line }) }],
    })),
  };
  return formatJson({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      {
        tool: { driver: { name: 'awaitful', version: VERSION, rules } },
        columnKind: 'utf16CodeUnits',
        invocations: [invocation],
        results,
      },
    ],
  });
}
