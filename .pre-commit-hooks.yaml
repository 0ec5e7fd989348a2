# Both check the whole project, since a schema affects queries that did not change. The cache makes that quick.
- id: xqtc
  name: xqtc
  description: Prove that each XQuery gives valid output. pre-commit builds xqtc from source.
  entry: xqtc check
  language: golang
  files: &files '(?i)\.(xq[ylm]?|xquery|xslt?|xsd|xmlschema|wsdl|dtd|ent|mod|rn[gc]|sch|ebnf)$|(^|/)xqtc\.toml$|catalog\.xml$'
  pass_filenames: false
  require_serial: true

- id: xqtc-system
  name: xqtc
  description: The same, with the xqtc that is on the PATH.
  entry: xqtc check
  language: system
  files: *files
  pass_filenames: false
  require_serial: true
