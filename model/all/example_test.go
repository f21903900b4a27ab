package all_test

import (
	"fmt"
	"log"

	"github.com/forksweep/forksweep/model"
	"github.com/forksweep/forksweep/model/all"
)

// A registry of the built-in models is what experiments.Load takes. Append your own to the list.
func ExampleModels() {
	models, err := model.NewRegistry(all.Models()...)
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"forkjoin", "closed"} {
		m, _ := models.Lookup(name)
		_, open := m.(model.Open)
		fmt.Printf("%s has a load: %t\n", m.Describe().Name, open)
	}
	// Output:
	// forkjoin has a load: true
	// closed has a load: false
}
