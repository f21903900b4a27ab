// Package loopback finds ports for the servers that tests and benchmarks start. It imports only the
// standard library.
package loopback

import (
	"errors"
	"fmt"
	"net"
	"os"
	"sync/atomic"
	"testing"
)

// These ports lie below the ephemeral range, so no outgoing connection takes one while its server
// is stopped and restarted.
const firstPort, ports = 20000, 10000

var tried atomic.Int64

// FreeAddress returns a host:port on 127.0.0.1 that is free now. Each process starts at its own
// offset and takes the ports in turn, so that parallel tests get different ones.
func FreeAddress() (string, error) {
	for range 1000 {
		address := fmt.Sprintf("127.0.0.1:%d", firstPort+(int64(os.Getpid())*100+tried.Add(1))%ports)
		if listener, err := net.Listen("tcp", address); err == nil {
			return address, listener.Close()
		}
	}
	return "", errors.New("no free port on 127.0.0.1")
}

// Address is FreeAddress for a test, which it ends on an error.
func Address(t testing.TB) string {
	t.Helper()
	address, err := FreeAddress()
	if err != nil {
		t.Fatal(err)
	}
	return address
}
