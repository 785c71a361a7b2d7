- id: awaitful
  name: awaitful
  description: Finds async bugs in the changed files, and those that they cause elsewhere
  entry: awaitful check --pre-commit
  language: node
  files: \.([cm]?[jt]sx?|vue|svelte|json)$
  require_serial: true
  # Warnings fail no hook, and pre-commit hides the output of one that passes.
  verbose: true
