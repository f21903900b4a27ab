package experiments_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/forksweep/forksweep/experiments"
	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/forkjoin"
)

func ExampleParse() {
	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		log.Fatal(err)
	}
	const file = `
model: forkjoin
params: {need: servers - 1}
grid:
  servers: [2, 8]
  load: {from: 0.5, to: 0.9, step: 0.4}
where: servers * load < 5
`
	e, err := experiments.Parse("sweep.yaml", []byte(file), nil, models)
	if err != nil {
		log.Fatal(err)
	}
	for p, err := range e.Points() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(p.Params.Int("servers"), p.Params.Int("need"), p.Params.Float("load"))
	}
	// Output:
	// 2 1 0.5
	// 2 1 0.9
	// 8 7 0.5
}

// With an empty path, the overrides are the whole experiment. YAML turns it into a file.
func ExampleLoad() {
	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		log.Fatal(err)
	}
	e, err := experiments.Load("", []string{"model=forkjoin", "servers=4", "load=0.5,0.8", "precision=0.5%"}, models)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", e.YAML())
	// Output:
	// name: forkjoin
	// model: forkjoin
	// params:
	//   servers: 4
	// grid:
	//   load: [0.5, 0.8]
	// precision: 0.5%
}

func ExampleError() {
	models, err := model.NewRegistry(forkjoin.Model)
	if err != nil {
		log.Fatal(err)
	}
	_, err = experiments.Parse("sweep.yaml", []byte("model: forkjoin\nprecison: 1%\n"), nil, models)
	if bad, ok := errors.AsType[*experiments.Error](err); ok {
		fmt.Println(bad.File, bad.Line)
		fmt.Println(bad.Cause)
	}
	// Output:
	// sweep.yaml 2
	// the file has no key "precison"; did you mean "precision"?
}
