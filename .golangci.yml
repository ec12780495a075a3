version: "2"

run:
  build-tags: [gms_pure_go]

linters:
  enable:
    - errorlint
    - gocritic
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions:
        # Closing what was only read loses nothing.
        - (*database/sql.Rows).Close
        - (*database/sql.Stmt).Close
        - (*database/sql.Conn).Close
        - (*database/sql.DB).Close
        # Messages for a person, with nowhere to report a failure.
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/exprsql/exprsql]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
