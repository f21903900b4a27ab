// Package cluster tests forksweep as real processes that die, freeze and lose their network. Each
// disturbed run must end with the very summary of an undisturbed one.
//
// The tags docker and natsdebian add the tests that need Docker and Debian's nats-server.
package cluster
