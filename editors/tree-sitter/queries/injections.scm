; What follows `// example:` or `// arguments:` is code.
((code) @injection.content
  (#set! injection.language "kenpali"))
