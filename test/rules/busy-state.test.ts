import { expect, test } from 'vitest';
import { Project } from '../support/project.js';

const componentThatEndsWith = state => `import { Component } from 'react';

export class Table extends Component {
  async load() {
    this.setState({ loading: true });
    const rows = await fetch('/rows');
    this.setState(${state});
  }
}
`;

test('fix moves the reset of a busy state into a finally, unless it also stores the result', () => {
  const storing = componentThatEndsWith('{ loading: false, rows }');
  const project = Project.typed({ 'resets.js': componentThatEndsWith('{ loading: false }'), 'stores.js': storing });
  project.run('fix', '--rule', 'unreleased-guard');
  expect(project.read('resets.js')).toContain('} finally {\n      this.setState({ loading: false });');
  expect(project.read('stores.js')).toBe(storing);
  expect(project.findings()).toEqual(['stores.js:5 unreleased-guard']);
});

test('flags that are raised and lowered together go into one finally', () => {
  const project = Project.typed({
    'home.js': `import { ref } from 'vue';

export const loadingNews = ref(false);
export const loadingGames = ref(false);

export async function load() {
  loadingNews.value = true;
  loadingGames.value = true;
  await fetch('/home');
  loadingNews.value = false;
  loadingGames.value = false;
}
`,
  });
  project.run('fix');
  expect(project.read('home.js')).toContain(`  loadingGames.value = true;
  try {
    await fetch('/home');
  } finally {
    loadingNews.value = false;
    loadingGames.value = false;
  }
}`);
});
