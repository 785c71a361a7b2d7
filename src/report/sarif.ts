import type { CheckResult, Finding, Notice } from '../results.js';
import { RULES, UNUSED_SUPPRESSION } from '../rules/index.js';
import type { Rule } from '../rules/rule.js';
import { VERSION } from '../version.js';
import { identitiesOf } from './identities.js';
import { formatJson } from './json.js';
import { lineHashesOf } from './line-hashes.js';
import { withRepositoryPaths } from './repository-paths.js';
import { explanationOf, UNUSED_SUPPRESSION_SUMMARY } from './rule-docs.js';
import { isUnanalysed, labelOf } from './text.js';

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. */
const escaped = (text: string): string => text.replace(/[\\[\]]/g, '\\$&').replace(/[{}]/g, '$&$&');
const messageOf = (text: string): { text: string } => ({ text: escaped(text) });

/** GitHub shows only the related locations that the message links to. */
function linkedMessageOf({ message, related }: Finding): { text: string } {
  const links = related.map((place, id) => `[${escaped(place.message)}](${id})`);
  return { text: [escaped(message), ...links].join('\n') };
}

function physicalLocationOf(file: string, region: Record<string, number> | undefined): object {
  return {
    artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' },
    region,
  };
}

export function formatSarif(result: CheckResult): string {
  const { findings, notices } = withRepositoryPaths(result);
  const rules = [...RULES.map(descriptorOf), UNUSED_SUPPRESSION_DESCRIPTOR];
  const ruleIds = rules.map(({ id }) => id);
  const fingerprints = fingerprintsOf(result.findings);
  const results = findings.map((finding, index) =>
    resultOf(finding, ruleIds.indexOf(finding.rule), fingerprints[index]),
  );
  const invocation = {
    executionSuccessful: !notices.some(isUnanalysed),
    toolExecutionNotifications: notices.map(notificationOf),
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

type Descriptor = { readonly id: string } & Record<string, unknown>;

const UNUSED_SUPPRESSION_DESCRIPTOR: Descriptor = {
  id: UNUSED_SUPPRESSION,
  shortDescription: { text: UNUSED_SUPPRESSION_SUMMARY },
  help: { text: UNUSED_SUPPRESSION_SUMMARY },
};

function descriptorOf(rule: Rule): Descriptor {
  return {
    id: rule.id,
    shortDescription: { text: rule.summary },
    fullDescription: { text: rule.why.replaceAll('\n', ' ') },
    help: { text: explanationOf(rule), markdown: explanationOf(rule) },
    defaultConfiguration: { level: rule.level === 'error' ? 'error' : 'warning', enabled: rule.level !== 'strict' },
    properties: { tags: [rule.family] },
  };
}

function fingerprintsOf(findings: readonly Finding[]): object[] {
  const lineHashes = lineHashesOf(findings);
  return identitiesOf(findings).map((identity, index) => ({
    'awaitful/v1': identity,
    primaryLocationLineHash: lineHashes[index],
  }));
}

function resultOf(finding: Finding, ruleIndex: number, partialFingerprints: object | undefined): object {
  const { rule, severity, file, line, column, endLine, endColumn, related, repair, safe } = finding;
  const region = { startLine: line, startColumn: column, endLine, endColumn };
  return {
    ruleId: rule,
    ruleIndex,
    level: labelOf(severity),
    message: linkedMessageOf(finding),
    locations: [{ physicalLocation: physicalLocationOf(file, region) }],
    relatedLocations: related.map((place, id) => ({
      id,
      message: messageOf(place.message),
      physicalLocation: physicalLocationOf(place.file, { startLine: place.line, startColumn: place.column }),
    })),
    partialFingerprints,
    properties: { repair, safe },
  };
}

function notificationOf(notice: Notice): object {
  const { file, line, message } = notice;
  const region = line === undefined ? undefined : { startLine: line };
  return {
    level: isUnanalysed(notice) ? 'error' : 'note',
    message: messageOf(message),
    locations: [{ physicalLocation: physicalLocationOf(file, region) }],
  };
}
