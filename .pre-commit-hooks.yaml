- id: kenpali-check
  name: kenpali check
  description: Finds mistakes in Kenpali files.
  entry: kenpali check --force-exclude
  language: system
  files: (?i:\.(kpc|kpcm|kp\.json|ejson|crlf\.json))$|(^|/)kenpali\.toml$
  require_serial: true
- id: kenpali-fmt
  name: kenpali-fmt
  description: Formats Kenpali files.
  entry: kenpali-fmt --force-exclude
  language: system
  files: (?i:\.(kpc|kpcm|kp\.json|ejson|crlf\.json))$|(^|/)kenpali\.toml$
  require_serial: true
