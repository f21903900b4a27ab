package dist_test

import (
	"fmt"
	"log"

	"github.com/forksweep/forksweep/dist"
)

func ExampleParse() {
	law, err := dist.Parse("erlang(k=4, mean=2)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(law.Mean(), dist.SCV(law))
	// Output: 2 0.25
}

// A model is given its Streams. Each purpose has its own, so drawing more for one leaves the others as they were.
func ExampleStreams() {
	streams := dist.NewStreams([32]byte{1}, 0)
	first := streams.Uniforms("routing").Next()
	streams.Uniforms("ties").Next()
	fmt.Println(streams.Uniforms("routing").Next() == first)
	// Output: true
}
