import { createHash } from 'node:crypto';
import type { Notice } from '../../results.js';
import { noticeLine } from '../text.js';
import { Html, markup } from './markup.js';
import { STYLE } from './style.js';

const digest = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** One file that loads nothing. Its policy lets only this style and this script run. */
export function page(title: string, summary: string, notices: readonly Notice[], body: Html, script = ''): string {
  const policy = markup`default-src 'none'; style-src ${digest(STYLE)}; script-src ${digest(script)}`;
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
<p id="summary">${summary}</p>
${notices.map(notice => markup`<p class="notice">${noticeLine(notice)}</p>`)}
${body}
<script>${new Html(script)}</script>
</body>
</html>
`.text;
}
