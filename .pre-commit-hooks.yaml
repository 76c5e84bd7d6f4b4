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
- id: kenpali-check-wheel
  name: kenpali check
  description: Finds mistakes in Kenpali files, with a kenpali that pip installs.
  entry: kenpali check --force-exclude
  language: python
  files: (?i:\.(kpc|kpcm|kp\.json|ejson|crlf\.json))$|(^|/)kenpali\.toml$
  require_serial: true
- id: kenpali-fmt-wheel
  name: kenpali-fmt
  description: Formats Kenpali files, with a kenpali-fmt that pip installs.
  entry: kenpali-fmt --force-exclude
  language: python
  files: (?i:\.(kpc|kpcm|kp\.json|ejson|crlf\.json))$|(^|/)kenpali\.toml$
  require_serial: true
