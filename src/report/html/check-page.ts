import type { CheckResult, Finding, RelatedLocation } from '../../results.js';
import { type Group, groupByCause, headingFor, sampleOf } from '../causes.js';
import { summaryOf } from '../summary.js';
import { safeCommandFor, countBy, labelOf, markedSpanOf, placeOf, problemOf } from '../text.js';
import { type Html, markup, prose } from './markup.js';
import { page } from './page.js';

const FILTER_SCRIPT = `
const chosen = {};
const search = document.getElementById('search');
const cards = [...document.querySelectorAll('article')];
const buttons = [...document.querySelectorAll('button')];
const fitsFacets = ({ dataset }) => Object.entries(chosen).every(([facet, value]) => dataset[facet] === value);
function update() {
  const words = search.value.toLowerCase();
  let shown = 0;
  for (const card of cards) {
    const others = [...card.querySelectorAll('.other')];
    for (const other of others) other.hidden = !fitsFacets(other);
    const fitting = [card, ...others].filter(fitsFacets).length;
    card.hidden = fitting === 0 || !card.textContent.toLowerCase().includes(words);
    if (!card.hidden) shown += fitting;
  }
  for (const button of buttons) button.setAttribute('aria-pressed', chosen[button.name] === button.value);
  document.getElementById('shown').textContent = shown;
}
search.addEventListener('input', update);
for (const button of buttons) {
  button.addEventListener('click', () => {
    if (chosen[button.name] === button.value) delete chosen[button.name];
    else chosen[button.name] = button.value;
    update();
  });
}
`;

const FACETS = {
  severity: ({ severity }: Finding): string => labelOf(severity),
  rule: ({ rule }: Finding): string => rule,
  folder: ({ file }: Finding): string => (file.includes('/') ? file.slice(0, file.lastIndexOf('/')) : '.'),
};

export function formatCheckPage(result: CheckResult): string {
  const { findings } = result;
  if (findings.length === 0) return page('awaitful check', summaryOf(result), result.notices, markup``);
  const search = markup`<input id="search" type="search" placeholder="Filter by text" aria-label="Filter by text">`;
  const facets = Object.entries(FACETS).map(([facet, valueOf]) => facetButtons(facet, countBy(findings, valueOf)));
  const shown = markup`<span id="shown">${findings.length}</span> of ${findings.length} shown`;
  const body = markup`<div class="columns">
<nav aria-label="Filters">${search}${facets}</nav>
<main><h2 aria-live="polite">${shown}</h2>${groupByCause(findings).map(card)}</main>
</div>`;
  return page('awaitful check', summaryOf(result), result.notices, body, FILTER_SCRIPT);
}

function facetButtons(facet: string, counts: readonly [value: string, count: number][]): Html {
  const buttons = counts.map(([value, count]) => {
    const label = markup`<span>${value}</span> <b>${count}</b>`;
    return markup`<button type="button" name="${facet}" value="${value}" aria-pressed="false">${label}</button>`;
  });
  return markup`<h2>By ${facet}</h2>${buttons}`;
}

function repairNote(finding: Finding): Html | undefined {
  if (finding.caveat) return markup`<span class="soft">No safe repair:</span> ${prose(finding.caveat)}.`;
  const command = safeCommandFor(finding);
  return command === undefined ? undefined : markup`<span class="soft">Repair:</span> <code>${command}</code>`;
}

function facetAttributes(finding: Finding): Html[] {
  return Object.entries(FACETS).map(([facet, valueOf]) => markup` data-${facet}="${valueOf(finding)}"`);
}

function card({ first: finding, others }: Group): Html {
  const { severity, rule, related, help } = finding;
  return markup`<article class="${severity}"${facetAttributes(finding)}>
<h3>${placeOf(finding)} <span class="tag">${labelOf(severity)}</span> <span class="soft">${rule}</span></h3>
<p>${prose(problemOf(finding))}</p>
<pre>${codeFrame(finding)}</pre>
<ul>${related.map(relatedItem)}</ul>
<p>${prose(help)} ${repairNote(finding)}</p>
${others.length > 0 && markup`<p><b>${headingFor(others)}</b></p><ul>${others.map(otherItem)}</ul>`}
</article>
`;
}

function otherItem(other: Finding): Html {
  const place = markup`<span class="place">${placeOf(other)}</span>`;
  return markup`<li class="other"${facetAttributes(other)}>${place} <code>${sampleOf(other)}</code></li>`;
}

function codeFrame(finding: Finding): Html[] {
  const { line: first, lines } = finding.excerpt;
  const { row, start, end } = markedSpanOf(finding);
  const marked = (text: string): Html =>
    markup`${text.slice(0, start)}<mark>${text.slice(start, end)}</mark>${text.slice(end)}`;
  return lines.map((text, index) => markup`<span><i>${first + index}</i>${index === row ? marked(text) : text}</span>`);
}

function relatedItem(place: RelatedLocation): Html {
  return markup`<li><span class="place">${placeOf(place)}</span> ${prose(place.message)}</li>`;
}
