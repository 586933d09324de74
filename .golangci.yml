version: "2"
run:
  build-tags: [interop]
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, revive, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions:
        # Closing what was only read, and removing scratch files, cannot lose data.
        - (*os.File).Close
        - (io.ReadCloser).Close
        - (net.Listener).Close
        - os.Remove
        - os.RemoveAll
        # A bufio.Writer keeps its first error for Flush, which is checked.
        - fmt.Fprint(*bufio.Writer)
        - fmt.Fprintf(*bufio.Writer)
        - fmt.Fprintln(*bufio.Writer)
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
