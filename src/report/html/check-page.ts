import type { CheckResult, Finding } from '../../results.js';
import { commandFor, countBy, labelOf, markedSpanOf, placeOf, problemOf, summaryOf } from '../text.js';
import { type Html, html, page, prose } from './page.js';

const FILTER_SCRIPT = `
const chosen = {};
const search = document.getElementById('search');
const cards = [...document.querySelectorAll('article')];
const buttons = [...document.querySelectorAll('button')];
function update() {
  const words = search.value.toLowerCase();
  for (const card of cards) {
    card.hidden = Object.entries(chosen).some(([facet, value]) => card.dataset[facet] !== value) || !card.textContent.toLowerCase().includes(words);
  }
  for (const button of buttons) button.setAttribute('aria-pressed', chosen[button.name] === button.value);
  document.getElementById('shown').textContent = cards.filter(card => !card.hidden).length;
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
  if (findings.length === 0) return page('awaitful check', summaryOf(result), result.notices, html``);
  const facets = Object.entries(FACETS).map(
    ([facet, valueOf]) =>
      html`<h2>By ${facet}</h2>
        ${countBy(findings, valueOf).map(
          ([value, count]) =>
            html`<button type="button" name="${facet}" value="${value}" aria-pressed="false">
              <span>${value}</span> <b>${count}</b>
            </button>`,
        )}`,
  );
  const body = html`<div class="columns">
    <nav aria-label="Filters">
      <input id="search" type="search" placeholder="Filter by text" aria-label="Filter by text" />${facets}
    </nav>
    <main>
      <h2 aria-live="polite"><span id="shown">${findings.length}</span> of ${findings.length} shown</h2>
      ${findings.map(card)}
    </main>
  </div>`;
  return page('awaitful check', summaryOf(result), result.notices, body, FILTER_SCRIPT);
}

function card(finding: Finding): Html {
  const { severity, rule, excerpt, related, help, repair } = finding;
  const { row, start, end } = markedSpanOf(finding);
  const frame = excerpt.lines.map(
    (text, index) =>
      html`<span
        ><i>${excerpt.line + index}</i
        >${index === row ? html`${text.slice(0, start)}<mark>${text.slice(start, end)}</mark>${text.slice(end)}` : text}</span
      >`,
  );
  return html`<article
    class="${severity}"
    data-severity="${FACETS.severity(finding)}"
    data-rule="${rule}"
    data-folder="${FACETS.folder(finding)}"
  >
    <h3>${placeOf(finding)} <span class="tag">${FACETS.severity(finding)}</span> <span class="soft">${rule}</span></h3>
    <p>${prose(problemOf(finding))}</p>
    <pre>${frame}</pre>
    <ul>
      ${related.map(place => html`<li><span class="place">${placeOf(place)}</span> ${prose(place.message)}</li>`)}
    </ul>
    <p>${prose(help)} ${repair && html`<span class="soft">Repair:</span> <code>${commandFor(repair)}</code>`}</p>
  </article> `;
}
