import { DEEPEST } from '../chain-tree.js';

const DEPTH_CLASSES = Array.from({ length: DEEPEST + 1 }, (_, depth) => `.d${depth} { --depth: ${depth}; }`);

export const STYLE = `
:root {
  color-scheme: light dark;
  --back: #f6f7f9;
  --card: #fff;
  --text: #1c2330;
  --soft: #5b6575;
  --line: #dde1e7;
  --error: #c02b2b;
  --warn: #8f6200;
  --good: #1d7a44;
  --accent: #2457c5;
}
@media (prefers-color-scheme: dark) {
  :root {
    --back: #14171c;
    --card: #1d222a;
    --text: #e3e7ee;
    --soft: #9aa5b5;
    --line: #333b47;
    --error: #ff8080;
    --warn: #e8b84a;
    --good: #6fd39a;
    --accent: #86abff;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body {
  margin: 0 auto;
  max-width: 84rem;
  padding: 1.5rem;
  background: var(--back);
  color: var(--text);
  font: 15px/1.5 system-ui, sans-serif;
}
h1 { margin: 0; font-size: 1.4rem; }
h2 { margin: 1.2rem 0 .4rem; font-size: .8rem; letter-spacing: .05em; text-transform: uppercase; color: var(--soft); }
h3 { margin: 0; font-size: .95rem; overflow-wrap: anywhere; }
p { margin: .4rem 0; overflow-wrap: anywhere; }
code, pre, .place { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: .88em; }
pre { margin: .5rem 0; padding: .5rem 0; overflow-x: auto; background: var(--back); border-radius: 6px; }
pre > span { display: block; min-width: max-content; padding: 0 .7rem; min-height: 1.5em; }
pre i { display: inline-block; width: 3.2em; color: var(--soft); font-style: normal; user-select: none; }
mark { color: inherit; background: color-mix(in srgb, var(--warn) 28%, transparent); border-radius: 3px; }
.columns { display: grid; grid-template-columns: 19rem minmax(0, 1fr); gap: 1.5rem; align-items: start; }
.split { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); gap: 1.2rem; }
@media (max-width: 50rem) { .columns, .split { grid-template-columns: minmax(0, 1fr); } }
article, .notice {
  margin: .8rem 0;
  padding: .8rem 1rem;
  background: var(--card);
  border: 1px solid var(--line);
  border-left: 4px solid var(--tone, var(--warn));
  border-radius: 8px;
}
.error { --tone: var(--error); } .warn { --tone: var(--warn); } .done { --tone: var(--good); }
.tag { color: var(--tone); font-weight: 600; }
.soft, .place { color: var(--soft); }
.place { overflow-wrap: anywhere; }
input {
  width: 100%;
  margin-top: .8rem;
  padding: .5rem .6rem;
  font: inherit;
  color: inherit;
  background: var(--card);
  border: 1px solid var(--line);
  border-radius: 6px;
}
button {
  display: flex;
  justify-content: space-between;
  gap: 1rem;
  width: 100%;
  padding: .2rem .5rem;
  font: inherit;
  color: inherit;
  text-align: left;
  background: none;
  border: 0;
  border-radius: 5px;
  cursor: pointer;
  overflow-wrap: anywhere;
}
button b { flex: none; }
button:hover { background: var(--line); }
button[aria-pressed=true] { color: var(--card); background: var(--accent); }
ul { margin: .3rem 0; padding: 0; list-style: none; }
.tree li { padding: .1rem 0 .1rem .8rem; margin-left: calc(var(--depth) * 1rem); border-left: 2px solid var(--line); }
${DEPTH_CLASSES.join(' ')}
.added { background: color-mix(in srgb, var(--good) 16%, transparent); }
.removed { background: color-mix(in srgb, var(--error) 14%, transparent); }
a { color: var(--accent); }
`;
