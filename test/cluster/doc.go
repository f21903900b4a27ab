// Package cluster tests forksweep as real processes that die, freeze and lose their network. Each
// disturbed run must end with the same summary as an undisturbed one. It may import any package.
//
// The tags docker, natsdebian and browser add the tests that need Docker, Debian's nats-server and Chromium.
package cluster
