- id: awaitful
  name: awaitful
  description: Finds async bugs in what is staged, and those that it causes elsewhere
  entry: awaitful check --staged
  language: node
  files: \.([cm]?[jt]sx?|json)$
  pass_filenames: false
  require_serial: true
