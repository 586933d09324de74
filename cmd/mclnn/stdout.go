package main

import (
	"bufio"
	"os"
)

// stdout takes every command's results. It keeps its first error, so that one flush at the end shows any lost write.
var stdout = bufio.NewWriter(os.Stdout)
