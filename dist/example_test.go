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

func ExampleNew() {
	law, err := dist.New("pareto", map[string]float64{"mean": 3, "shape": 1.5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(law)
	fmt.Printf("p99 %.2f, P(X > 4) %.3f, E[X²] %v\n", law.Quantile(0.99), law.Survival(4), law.Moment(2))
	// Output:
	// pareto(mean=3, shape=1.5)
	// p99 21.54, P(X > 4) 0.125, E[X²] +Inf
}

func ExampleEmpirical() {
	law, err := dist.Empirical([]float64{12, 9, 31, 8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(law.Mean(), law.Quantile(0.5), law.Survival(10))
	// Output: 15 9 0.5
}

func ExampleParseCount() {
	tasks, err := dist.ParseCount("uniform(min=1, max=4)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tasks.Mean(), tasks.Prob(2), tasks.Max())
	// Output: 2.5 0.25 4
}

// The scale turns a law with mean 1 into the gaps of 4 arrivals per unit time.
func ExampleStreams_Times() {
	law, err := dist.Parse("exponential(mean=1)")
	if err != nil {
		log.Fatal(err)
	}
	gaps := dist.NewStreams([32]byte{1}, 0).Times("gaps", law, 1.0/4)
	var clock float64
	for range 100_000 {
		clock += gaps.Next()
	}
	fmt.Printf("%.1f arrivals per unit time\n", 100_000/clock)
	// Output: 4.0 arrivals per unit time
}
