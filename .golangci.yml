version: "2"

run:
  tests: true
  timeout: 10m

linters:
  default: standard
  enable:
    - exhaustive
    - gochecksumtype
    - unconvert
  settings:
    # A switch over core nodes, or over the kinds of an item, names them all or says in a default what holds of the rest.
    exhaustive:
      default-signifies-exhaustive: true
    gochecksumtype:
      default-signifies-exhaustive: true
    # The kernel's names are the notation in which the rules are written.
    staticcheck:
      dot-import-whitelist: [github.com/xqtc/xqtc/infer/internal/kernel]
  exclusions:
    rules:
      # Kinds of item and node matter where a missing case could cost a proof its truth.
      - linters: [exhaustive]
        path-except: ^(infer|internal/analysis/flow|check/internal/witness|xquery/internal/eval)/

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
