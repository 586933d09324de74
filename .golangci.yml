version: "2"
run:
  build-tags: [interop]
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, revive, unconvert, unparam]
  settings:
    errcheck:
      # Closing what was only read, and removing scratch files, cannot lose data.
      exclude-functions: [(*os.File).Close, (io.ReadCloser).Close, (net.Listener).Close, os.Remove, os.RemoveAll]
  exclusions:
    rules:
      # avo's instructions are meant to be written unqualified.
      - path: kernel/generate/
        text: dot.imports
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable: [gofmt]
