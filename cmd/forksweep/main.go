// Command forksweep runs parameter sweeps of fork-join queueing models, on a laptop or a cluster.
package main

import "github.com/forksweep/forksweep/cli"

func main() { cli.Main() }
